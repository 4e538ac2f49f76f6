// Finds the lifecycle callbacks of an instance: aware, init and destroy.
import type { Member, Members } from '../definition/definition.js';
import {
  AWARE,
  DISPOSERS,
  INFERRED_DISPOSERS,
  INITIALISER,
  namedCallbacksOf,
} from '../definition/lifecycle.js';
import { didYouMean } from '../../support/errors/suggest.js';
import type { Problem } from '../../support/errors/problem.js';
import { prototypeChainOf } from '../../support/methods.js';
import { isObject, NONE, type Callable, type Indexable } from '../../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Edge, Node } from '../wiring/graph.js';
import { answersToAnything, hasMethod, read } from './members.js';

/** A lifecycle callback, with its label for error messages. */
export interface Callback {
  readonly member: Member;
  readonly label: string;
  /** The object to call the method on, if not the bean itself. */
  readonly target?: unknown;
  readonly args?: readonly unknown[];
  /** Whether this is an inferred destroy method: `close()` or `shutdown()` of a factory's result. */
  readonly inferred?: boolean;
}

/** An initialised instance and its pending destroy callbacks. */
export interface Disposal {
  readonly node: Node;
  readonly instance: unknown;
  readonly callbacks: readonly Callback[];
}

/** The lifecycle callbacks of an instance, each list in call order. */
export interface Lifecycle {
  readonly aware: readonly (typeof AWARE)[number][];
  readonly init: readonly Callback[];
  readonly destroy: readonly Callback[];
}

interface Reporter {
  error(problem: Problem): Error;
}

const decorated = new WeakMap<Members<Edge>, Lifecycle>();
const NO_CALLBACKS: Lifecycle = { aware: NONE, init: NONE, destroy: NONE };

/** Fast check that an instance has none of the methods `names`. `prototypeWithoutCallbacks` is known to have none. */
export function lacksNamedCallbacks(
  instance: object,
  prototypeWithoutCallbacks: object | undefined,
  names: readonly (string | symbol)[],
): boolean {
  if (Object.getPrototypeOf(instance) !== prototypeWithoutCallbacks) return false;
  // Check own properties only: full lookups across hundreds of classes would cost more than constructing them.
  for (let index = 0; index < names.length; index++)
    if (Object.hasOwn(instance, names[index]!)) return false;
  return true;
}

function decoratedLifecycle(members: Members<Edge>): Lifecycle {
  const { postConstruct, preDestroy } = members;
  if (postConstruct.length + preDestroy.length === 0) return NO_CALLBACKS;
  let lifecycle = decorated.get(members);
  if (!lifecycle) {
    const init = postConstruct.map((member) => marked('@PostConstruct', member));
    const destroy = preDestroy.map((member) => marked('@PreDestroy', member));
    decorated.set(members, (lifecycle = { aware: NONE, init, destroy }));
  }
  return lifecycle;
}

/** The lifecycle callbacks of an instance. Without `members`, only `initMethod` and `destroyMethod` count. */
export function lifecycleOf(
  reporter: Reporter,
  node: Node,
  instance: unknown,
  members: Members<Edge> | undefined,
): Lifecycle {
  if (instance === null) return NO_CALLBACKS;
  const { initMethod, destroyMethod } = node.definition;
  const managed = members && isObject(instance);
  const byName =
    managed &&
    !lacksNamedCallbacks(
      instance,
      node.prototypeWithoutCallbacks,
      namedCallbacksOf(node.definition),
    );
  const marks = managed ? decoratedLifecycle(members) : NO_CALLBACKS;
  if (!byName && !initMethod && !destroyMethod && marks.init.length < 2) return marks;

  const init = [...marks.init];
  const destroy = [...marks.destroy];
  let aware: Lifecycle['aware'] = NONE;
  if (byName) {
    const makesUp = answersToAnything(instance);
    const has = (key: string | symbol): boolean => hasMethod(instance, key, makesUp);
    aware = AWARE.filter(
      (key) => has(key) && !members.injections.some(({ member }) => member.key === key),
    );
    if (has(INITIALISER)) init.push(unmarked(INITIALISER));
    const disposer = DISPOSERS.find(has);
    const inferred = disposer ? undefined : inferredDisposer(node, instance, has);
    if (disposer) destroy.push(unmarked(disposer));
    if (inferred) destroy.push({ ...unmarked(inferred), inferred: true });
  }
  if (destroyMethod) destroy.push(named(reporter, node, instance, 'destroyMethod', destroyMethod));
  if (initMethod) init.push(named(reporter, node, instance, 'initMethod', initMethod));
  return { aware, init: distinct(instance, init), destroy: distinct(instance, destroy) };
}

function inferredDisposer(
  { definition }: Node,
  instance: Indexable,
  has: (key: string) => boolean,
): string | undefined {
  if (definition.recipe.kind === 'class' || definition.destroyMethod !== undefined)
    return undefined;
  return INFERRED_DISPOSERS.find((key) => has(key) && (instance[key] as Callable).length === 0);
}

function unmarked(key: string | symbol): Callback {
  const symbol = key === Symbol.dispose ? '[Symbol.dispose]' : '[Symbol.asyncDispose]';
  return { member: { key }, label: `${typeof key === 'string' ? key : symbol}()` };
}

function marked(decorator: string, member: Member): Callback {
  return { member, label: `${decorator} ${String(member.key)}()` };
}

function named(
  reporter: Reporter,
  node: Node,
  instance: unknown,
  option: string,
  name: string,
): Callback {
  if (isObject(instance) && typeof instance[name] === 'function')
    return marked(option, { key: name });
  const names = isObject(instance)
    ? prototypeChainOf(instance).flatMap(Object.getOwnPropertyNames)
    : [];
  throw reporter.error({
    code: 'INVALID_DEFINITION',
    headline: `${node.definition.name} has no method "${name}", which is its ${option}.${didYouMean(name, names)}`,
    rows: [beanRow('declared', node)],
    advice: `Correct or remove ${option}.`,
  });
}

function distinct(instance: unknown, callbacks: Callback[]): readonly Callback[] {
  if (callbacks.length < 2) return callbacks;
  const methods = callbacks.map(({ member }) => read(instance, member));
  return callbacks.filter((_, index) => methods.indexOf(methods[index]) === index);
}
