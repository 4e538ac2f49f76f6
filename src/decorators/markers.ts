import type { DecoratorFactory, DecoratorUse } from '../definition/decorator-use.js';
import { A_CLASS, lineageOf, type Class } from '../definition/key.js';
import { checkOptions, checkValue, is, rule } from '../errors/options.js';
import { decorator, type Decorator, type Target } from './apply.js';
import { component, type ComponentOptions } from './components.js';
import { recordOf, type Mark } from './metadata.js';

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
    (value) => Array.isArray(value) && value.every((entry) => TARGETS.includes(entry)),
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
  const factory = (...args: Args): Decorator =>
    decorator(factory, name, options.on ?? TARGETS, args, [id]);
  return Object.assign(factory, { '~id': id });
}

/** Makes a decorator like `@Service`: a `@Component` that also applies the given decorators. */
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
        (value) => typeof value === 'function' && value.length > 1,
      ),
    ),
  );
  const id: MarkerId = { name, inherited: false, shared: undefined };
  const factory = (options?: string | ComponentOptions): Decorator => {
    const own = component(factory, name, options, id);
    return (target, context, detail) => {
      const marks = recordOf(target as Class).marks.length;
      own(target, context, detail);
      const mine = recordOf(target as Class).marks.length - marks;
      for (const apply of decorators.toReversed()) apply(target, context, detail);
      demote(recordOf(target as Class).marks, marks + mine);
    };
  };
  return Object.assign(factory, { '~id': id });
}

// Makes all but the last `kept` marks defaults, which the class's own decorators win over.
function demote(marks: Mark[], kept: number): void {
  marks.push(...marks.splice(0, marks.length - kept));
}

/** Whether a mark is a use of a decorator. */
export function isUseOf({ id }: Mark, factory: DecoratorFactory): boolean {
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
  const records = lineageOf(type).map(recordOf);
  const onClass = records.flatMap(({ marks }, depth) =>
    marks.filter(({ id }) => depth === 0 || (id as MarkerId).inherited),
  );
  const members = records.toReversed().flatMap((record) => record.members);
  return [
    ...onClass.map((mark) => use(mark)),
    ...members.flatMap(({ key, marks }) => marks.map((mark) => use(mark, key))),
  ];
}
