import type { Member, Members } from '../definition/definition.js';
import { didYouMean } from '../errors/suggest.js';
import '../support/symbols.js';
import { isObject, NONE, type Callable, type Indexable } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Callback, Container } from './container.js';

/** The value of a member, which may be `#private`. */
export function read(instance: unknown, { key, access }: Member): unknown {
  return access?.get ? access.get(instance) : (instance as Indexable)[key];
}

/** Calls a method of an instance. */
export function invoke(
  instance: unknown,
  member: Member,
  args: readonly unknown[] = NONE,
): unknown {
  const method = read(instance, member);
  if (typeof method !== 'function') throw new TypeError(`It has no method ${String(member.key)}`);
  return Reflect.apply(method, instance, args);
}

/** The calls that tell a bean its name, environment and context. */
export function awareCallbacks(
  container: Container,
  node: Node,
  instance: unknown,
  { injections }: Members<Edge>,
): readonly Callback[] {
  const { setBeanName, setEnvironment, setApplicationContext } = instance as Indexable;
  if (!setBeanName && !setEnvironment && !setApplicationContext) return NONE;
  const values = {
    setBeanName: node.definition.name,
    setEnvironment: container.environment,
    setApplicationContext: container.context,
  };
  return Object.entries(values)
    .filter(
      ([key]) =>
        typeof (instance as Indexable)[key] === 'function' &&
        !injections.some(({ member }) => member.key === key),
    )
    .map(([key, value]) => ({ ...plain(key), args: [value] }));
}

/** The init callbacks of an instance, in order. Without `members`, only one that is named counts. */
export function initCallbacks(
  container: Container,
  node: Node,
  instance: unknown,
  members: Members<Edge> | undefined,
): readonly Callback[] {
  const found: Callback[] = [];
  if (members && isObject(instance)) {
    for (const member of members.postConstruct) found.push(marked('@PostConstruct', member));
    if (typeof instance.afterPropertiesSet === 'function') found.push(plain('afterPropertiesSet'));
  }
  const { initMethod } = node.definition;
  if (initMethod) found.push(named(container, node, instance, 'initMethod', initMethod));
  return distinct(instance, found);
}

/** The destroy callbacks of an instance, in order. Without `members`, only one that is named counts. */
export function destroyCallbacks(
  container: Container,
  node: Node,
  instance: unknown,
  members: Members<Edge> | undefined,
): readonly Callback[] {
  const found: Callback[] = [];
  const { destroyMethod, recipe } = node.definition;
  if (members && isObject(instance)) {
    for (const member of members.preDestroy) found.push(marked('@PreDestroy', member));
    if (typeof instance[Symbol.asyncDispose] === 'function') {
      found.push({ member: { key: Symbol.asyncDispose }, label: '[Symbol.asyncDispose]()' });
    } else if (typeof instance[Symbol.dispose] === 'function') {
      found.push({ member: { key: Symbol.dispose }, label: '[Symbol.dispose]()' });
    } else if (recipe.kind !== 'class' && destroyMethod === undefined) {
      const inferred = ['close', 'shutdown'].find(
        (name) => typeof instance[name] === 'function' && (instance[name] as Callable).length === 0,
      );
      if (inferred) found.push(plain(inferred));
    }
  }
  if (destroyMethod) found.push(named(container, node, instance, 'destroyMethod', destroyMethod));
  return distinct(instance, found);
}

function plain(key: string): Callback {
  return { member: { key }, label: `${key}()` };
}

function marked(decorator: string, member: Member): Callback {
  return { member, label: `${decorator} ${String(member.key)}()` };
}

function named(
  container: Container,
  node: Node,
  instance: unknown,
  option: string,
  name: string,
): Callback {
  if (isObject(instance) && typeof instance[name] === 'function')
    return marked(option, { key: name });
  const names: string[] = [];
  for (let next = instance; isObject(next); next = Object.getPrototypeOf(next)) {
    names.push(...Object.getOwnPropertyNames(next));
  }
  throw container.error({
    code: 'INVALID_DEFINITION',
    headline: `${node.definition.name} has no method "${name}", which is its ${option}.${didYouMean(name, names)}`,
    rows: [beanRow('declared', node)],
    advice: `Correct or remove ${option}.`,
  });
}

function distinct(instance: unknown, callbacks: Callback[]): readonly Callback[] {
  if (callbacks.length < 2) return callbacks.length === 0 ? NONE : callbacks;
  const methods = callbacks.map(({ member }) => read(instance, member));
  return callbacks.filter((_, index) => methods.indexOf(methods[index]) === index);
}
