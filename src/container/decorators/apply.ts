// The shared implementation of all decorators, legacy and standard: each use is recorded as a `Mark` on its target.
import type { Class } from '../definition/key.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import { captureSite, captureSiteAndFile } from '../../support/errors/site.js';
import { isObject } from '../../support/values.js';
import { noteFile, writableRecord, type Mark, type MemberRecord } from './metadata.js';
import { classWatcher } from './watch.js';

/** A decorator that works with `experimentalDecorators` and as a standard decorator. */
export type Decorator = (target: unknown, context?: unknown, detail?: unknown) => void;

/** What a decorator may be put on. */
export type Target = 'class' | 'method' | 'field' | 'parameter';

/** The targets of decorators that configure a bean: its class, or its `@Bean` method. */
export const BEANS: readonly Target[] = ['class', 'method'];

interface DecoratorTarget {
  readonly target: Target;
  readonly owner: object;
  readonly member?: Omit<MemberRecord, 'marks' | 'parameters'> | undefined;
  readonly index?: number;
}

/** Creates the decorator that a factory such as `Service()` returns. It records one mark for each of `ids`. */
export function decorator(
  factory: (...args: never[]) => unknown,
  name: string,
  targets: readonly Target[],
  args: readonly unknown[],
  ids: readonly unknown[] = [name],
): Decorator {
  if (typeof ids[0] === 'string') requireParentheses(name, args);
  const watchClass = classWatcher();
  const { site, file } = targets.includes('class')
    ? captureSiteAndFile(factory)
    : { site: captureSite(factory), file: undefined };
  const marks = ids.map((id): Mark => ({
    id,
    name: typeof id === 'string' ? id : name,
    args,
    site,
  }));
  return (target, context, detail) => {
    const decorated = isObject(context)
      ? standardTarget(name, target, context as unknown as DecoratorContext)
      : legacyTarget(target as object, context as string | symbol | undefined, detail);
    if (!isObject(context)) {
      const owner = (decorated.owner as Class).name;
      const member = decorated.member && String(decorated.member.key);
      site.decorator ??= { name, owner, member, onParameter: decorated.target === 'parameter' };
    }
    if (!targets.includes(decorated.target)) {
      throw errorFrom({
        code: 'INVALID_DEFINITION',
        headline: `@${name} cannot be put on a ${decorated.target}`,
        rows: [{ label: 'found on', text: String(decorated.member?.key ?? 'a class'), site }],
        advice: `Put it on a ${targets.join(' or a ')}.`,
      });
    }
    if (decorated.target === 'class') {
      noteFile(decorated.owner as Class, file);
      const standard = isObject(context)
        ? (context as unknown as ClassDecoratorContext)
        : undefined;
      watchClass(decorated.owner as Class, standard);
    }
    // Decorators are applied from the bottom up.
    const all = marksAt(decorated);
    all.unshift(...marks);
    dropOverridden(all);
  };
}

const ADDS_UP = /^(Component|Import|ComponentScan|PropertySource|Conditional.*)$/;

/** Removes a stereotype's default decorators where the class has the same decorator itself, except additive ones. */
export function dropOverridden(marks: Mark[]): void {
  if (marks.length < 2) return;
  const isOverridden = ({ id, isDefault }: Mark): boolean =>
    isDefault === true &&
    !(typeof id === 'string' && ADDS_UP.test(id)) &&
    marks.some((other) => other.id === id && !other.isDefault);
  if (marks.some(isOverridden))
    marks.splice(0, Infinity, ...marks.filter((mark) => !isOverridden(mark)));
}

/** Throws if `args` show that a decorator was written without parentheses, as in `@Service`. */
export function requireParentheses(
  name: string,
  args: readonly unknown[],
  takesClass = true,
): void {
  const [first, second] = args;
  const isPrototype = isObject(first) && first.constructor?.prototype === first;
  const bare =
    (isObject(second) && 'kind' in second && 'addInitializer' in second) ||
    isPrototype ||
    (typeof first === 'function' && (!takesClass || typeof args[2] === 'number'));
  if (bare) {
    throw new BeanError('INVALID_DEFINITION', `@${name} needs parentheses. Write @${name}().`);
  }
}

function legacyTarget(
  target: object,
  key: string | symbol | undefined,
  detail: unknown,
): DecoratorTarget {
  const isStatic = typeof target === 'function';
  const owner = isStatic ? target : target.constructor;
  if (typeof detail === 'number') {
    const member =
      key === undefined ? undefined : { key, kind: 'method' as const, static: isStatic };
    return { target: 'parameter', owner, member, index: detail };
  }
  if (key === undefined) return { target: 'class', owner };
  const descriptor = (detail as PropertyDescriptor) ?? Object.getOwnPropertyDescriptor(target, key);
  const kind = typeof descriptor?.value === 'function' ? 'method' : 'field';
  return { target: kind, owner, member: { key, kind, static: isStatic } };
}

function standardTarget(name: string, target: unknown, context: DecoratorContext): DecoratorTarget {
  if (context.kind === 'class') return { target: 'class', owner: target as object };
  if (!context.metadata) {
    throw new BeanError(
      'INVALID_DEFINITION',
      `@${name} on ${String(context.name)} got no context.metadata. Use TypeScript 5.2 or later, or turn on experimentalDecorators.`,
    );
  }
  const kind = context.kind === 'method' ? 'method' : 'field';
  const access = context.private ? context.access : undefined;
  const member = { key: context.name, kind, static: context.static, access } as const;
  return { target: kind, owner: context.metadata, member };
}

function marksAt({ owner, member, index }: DecoratorTarget): Mark[] {
  const record = writableRecord(owner);
  let found =
    member &&
    record.members.find((other) => other.key === member.key && other.static === member.static);
  if (member && !found) record.members.push((found = { ...member, marks: [], parameters: [] }));
  const marked = found ?? record;
  return index === undefined ? marked.marks : (marked.parameters[index] ??= []);
}
