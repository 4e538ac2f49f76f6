import type { DecoratorFactory, DecoratorUse } from '../definition/decorator-use.js';
import { A_CLASS, lineageOf, type Class } from '../definition/key.js';
import { checkOptions, checkValue, is, rule } from '../../support/errors/options.js';
import { replacementChainOf } from '../../support/classes.js';
import {
  decorator,
  dropOverridden,
  requireParentheses,
  type Decorator,
  type Target,
} from './apply.js';
import { classMarks } from './class-marks.js';
import { component, type ComponentOptions } from './components.js';
import { recordOf, writableRecord, type Mark } from './metadata.js';

/** The options of `marker`. */
export interface MarkerOptions {
  /** Whether a subclass counts as having the marker of its base class. */
  inherited?: boolean;
  /** What it may be put on: by default classes, methods and fields. */
  on?: readonly Exclude<Target, 'parameter'>[];
  /** Markers with one id are the same marker, such as those of a library's ESM and CommonJS builds. */
  id?: string;
}

interface MarkerId {
  readonly name: string;
  readonly inherited: boolean;
  readonly shared: string | undefined;
}

const TARGETS = ['class', 'method', 'field'] as const;
const MARKER_RULES = {
  inherited: is.boolean,
  on: rule(
    "an array of 'class', 'method' and 'field'",
    (value) => Array.isArray(value) && value.every((entry) => TARGETS.includes(entry as never)),
  ),
  id: is.name,
};

/** Makes a decorator that only records its arguments, for scan filters, aspects and `decoratorsOf`. */
export function marker<Args extends unknown[] = []>(
  name: string,
  options: MarkerOptions = {},
): (...args: Args) => Decorator {
  checkValue("A marker's name", name, is.name);
  checkOptions(`marker("${name}")`, options, MARKER_RULES);
  const id: MarkerId = { name, inherited: options.inherited ?? false, shared: options.id };
  const factory = (...args: Args): Decorator => {
    // Check for missing parentheses only with two or more arguments, since a marker's own argument may be anything.
    if (args.length > 1) requireParentheses(name, args.slice(0, 2));
    return decorator(factory, name, options.on ?? TARGETS, args, [id]);
  };
  return Object.assign(factory, { '~id': id });
}

/** Makes a decorator like `@Service`: a `@Component` whose class has the given decorators by default. */
export function stereotype(
  name: string,
  ...decorators: Decorator[]
): (options?: string | ComponentOptions) => Decorator {
  checkValue("A stereotype's name", name, is.name);
  decorators.forEach((entry) =>
    checkValue(
      `A decorator of stereotype("${name}")`,
      entry,
      rule(
        'a called decorator, such as Scope(…)',
        (value) => typeof value === 'function' && !('~id' in value),
      ),
    ),
  );
  const id: MarkerId = { name, inherited: false, shared: undefined };
  const factory = (options?: string | ComponentOptions): Decorator => {
    const own = component(factory, name, options, id);
    return (target, context, detail) => {
      own(target, context, detail);
      const { marks } = writableRecord(target as Class);
      const earlier = marks.splice(0);
      for (const apply of decorators.toReversed()) apply(target, context, detail);
      const defaults = marks.map((mark) => ({ ...mark, isDefault: true }));
      marks.splice(0, Infinity, ...earlier, ...defaults);
      dropOverridden(marks);
    };
  };
  return Object.assign(factory, { '~id': id });
}

/** Whether a mark is a use of a decorator. */
function isUseOf({ id }: Mark, factory: DecoratorFactory): boolean {
  const wanted = (factory as { '~id'?: MarkerId | string })['~id'] ?? factory.name;
  if (typeof id === 'string' || typeof wanted === 'string') return id === wanted;
  return (
    id === wanted || (wanted.shared !== undefined && wanted.shared === (id as MarkerId).shared)
  );
}

/**
 * The decorators on a class, with the inherited markers of its base classes, and then those on its
 * members, base class first. A stereotype counts as a use of `Component` too.
 */
export function decoratorsOf(type: Class): DecoratorUse[] {
  checkValue('The argument of decoratorsOf()', type, A_CLASS);
  const use = (mark: Mark, member?: string | symbol): DecoratorUse => ({
    name: mark.name,
    args: mark.args,
    member,
    is: (factory) => isUseOf(mark, factory),
  });
  const lineage = lineageOf(type);
  const layers = replacementChainOf(type);
  const inherited = lineage
    .flatMap((base) => (layers.includes(base) ? [] : recordOf(base).marks))
    .filter(({ id }) => (id as MarkerId).inherited);
  const onClass = [...classMarks(type), ...inherited];
  // Deduplicate, since a proxy of a class reports the same members as the class.
  const members = [...new Set(lineage.toReversed().flatMap((owner) => recordOf(owner).members))];
  return [
    ...onClass.map((mark) => use(mark)),
    ...members.flatMap(({ key, marks }) => marks.map((mark) => use(mark, key))),
  ];
}
