import type { Class } from '../../../src/container/definition/key.js';
import { errorFrom } from '../../../src/support/errors/problem.js';
import { proxyWithMetadata } from '../../../src/support/methods.js';
import { isObject, isThenable, type Callable } from '../../../src/support/values.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import type { TestContainer } from '../internals.js';
import { isPromised, labelOfNode, type ProviderNode } from '../graph/model.js';
import { explainOverride } from '../plan/problems.js';
import type { Replacement, Wiring } from '../plan/wiring.js';

/** What a test's fixtures do while an instance is made, and with it afterwards. */
export interface Interceptors {
  readonly around: (make: () => unknown) => unknown;
  readonly wrap: (instance: unknown) => unknown;
}

/** Has each instance of a node pass through a test's interceptors. Nest goes on making it as before. */
export function intercept(
  testContainer: TestContainer,
  wiring: Wiring,
  node: ProviderNode,
  { around, wrap }: Interceptors,
): void {
  const { providerKind, recipe, scope, dependencies } = node;
  if (providerKind === 'value') {
    if (!isPromised(node)) return testContainer.redefine(node, { value: wrap(recipe), type: null });
    return testContainer.redefine(node, {
      factory: () => (recipe as Promise<unknown>).then(wrap),
      inject: [],
      scope,
    });
  }
  if (providerKind === 'factory') {
    const apply = (factory: Callable, self: unknown, args: unknown[]): unknown => {
      const made = around(() => Reflect.apply(factory, self, args));
      return isThenable(made) ? Promise.resolve(made).then(wrap) : wrap(made);
    };
    return testContainer.redefine(node, { class: new Proxy(recipe as Callable, { apply }) });
  }
  const type = recipe as Class;
  const premade = dependencies.some(({ forward }) => forward) && testContainer.premade(node);
  const isSingleton = wiring.scopeOf(node) === 'singleton' && !node.entry;
  const construct = (_: Class, args: unknown[]): object => {
    const early = premade && premade();
    const made = around(() => Reflect.construct(type, args)) as object;
    if (isSingleton) testContainer.redefine(node, { class: type });
    const wrapped = wrap(early ? Object.assign(early, made) : made);
    if (early ? wrapped === early : isObject(wrapped)) return early ? {} : (wrapped as object);
    const headline = `${labelOfNode(node)} cannot be swapped for what a fixture made of it`;
    const advice = early
      ? 'It has a forwardRef, so Nest hands it out before it is made. Change the object in place, or use replaceBean().'
      : 'Give an object.';
    throw errorFrom(explainOverride(wiring.wraps.get(node)![0]!, headline, advice));
  };
  testContainer.redefine(node, { class: proxyWithMetadata(type, { construct }) });
}

/** A node's own recipe as a replacement, so that Nest awaits what an override does with each instance. */
export function asWritten(node: ProviderNode, override: Override, wiring: Wiring): Replacement {
  const { providerKind, recipe, scope, dependencies } = node;
  if (dependencies.some(({ forward }) => forward)) {
    const headline = `${labelOfNode(node)} has a forwardRef, so Nest hands it out before it could be wrapped`;
    throw errorFrom(
      explainOverride(override, headline, 'Wrap a provider that it uses, or use spyBean().'),
    );
  }
  const factory = providerKind === 'value' ? () => recipe : (recipe as () => unknown);
  const source = providerKind === 'class' ? { class: recipe as new () => unknown } : { factory };
  return { override: { ...override, source }, scope, links: wiring.linksOf(node), shared: false };
}
