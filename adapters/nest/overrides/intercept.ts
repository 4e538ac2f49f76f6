import type { Class } from '../../../src/container/definition/key.js';
import { errorFrom } from '../../../src/support/errors/problem.js';
import { standInFor } from '../../../src/support/methods.js';
import { isObject, isThenable, type Callable } from '../../../src/support/values.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import type { Live } from '../internals.js';
import { isPromised, labelOfPart, type Part } from '../graph/model.js';
import { explainOverride } from '../plan/problems.js';
import type { Replacement, Wiring } from '../plan/wiring.js';

/** What a test's fixtures do while an instance is made, and with it afterwards. */
export interface Interceptors {
  readonly around: (make: () => unknown) => unknown;
  readonly wrap: (instance: unknown) => unknown;
}

/** Has each instance of a part pass through a test's interceptors. Nest goes on making it as before. */
export function intercept(
  live: Live,
  wiring: Wiring,
  part: Part,
  { around, wrap }: Interceptors,
): void {
  const { way, recipe, scope, needs } = part;
  if (way === 'value') {
    if (!isPromised(part)) return live.redefine(part, { value: wrap(recipe), type: null });
    return live.redefine(part, {
      factory: () => (recipe as Promise<unknown>).then(wrap),
      inject: [],
      scope,
    });
  }
  if (way === 'factory') {
    const apply = (factory: Callable, self: unknown, args: unknown[]): unknown => {
      const made = around(() => Reflect.apply(factory, self, args));
      return isThenable(made) ? Promise.resolve(made).then(wrap) : wrap(made);
    };
    return live.redefine(part, { class: new Proxy(recipe as Callable, { apply }) });
  }
  const type = recipe as Class;
  const premade = needs.some(({ forward }) => forward) && live.premade(part);
  const isSingleton = wiring.scopeOf(part) === 'singleton' && !part.entry;
  const construct = (_: Class, args: unknown[]): object => {
    const early = premade && premade();
    const made = around(() => Reflect.construct(type, args)) as object;
    if (isSingleton) live.redefine(part, { class: type });
    const wrapped = wrap(early ? Object.assign(early, made) : made);
    if (early ? wrapped === early : isObject(wrapped)) return early ? {} : (wrapped as object);
    const headline = `${labelOfPart(part)} cannot be swapped for what a fixture made of it`;
    const advice = early
      ? 'It has a forwardRef, so Nest hands it out before it is made. Change the object in place, or use replaceBean().'
      : 'Give an object.';
    throw errorFrom(explainOverride(wiring.wraps.get(part)![0]!, headline, advice));
  };
  live.redefine(part, { class: standInFor(type, { construct }) });
}

/** A part's own recipe as a replacement, so that Nest awaits what an override does with each instance. */
export function asWritten(part: Part, override: Override, wiring: Wiring): Replacement {
  const { way, recipe, scope, needs } = part;
  if (needs.some(({ forward }) => forward)) {
    const headline = `${labelOfPart(part)} has a forwardRef, so Nest hands it out before it could be wrapped`;
    throw errorFrom(
      explainOverride(override, headline, 'Wrap a provider that it uses, or use spyBean().'),
    );
  }
  const factory = way === 'value' ? () => recipe : (recipe as () => unknown);
  const source = way === 'class' ? { class: recipe as new () => unknown } : { factory };
  return { override: { ...override, source }, scope, links: wiring.linksOf(part), shared: false };
}
