import type { Members, Recipe } from '../definition/definition.js';
import { loadParser } from '../definition/expression-path.js';
import { HOOKS } from '../definition/extensions.js';
import { classOf } from '../definition/key.js';
import type { Routine } from '../support/routine.js';
import { isObject, isThenable, NONE, type Callable } from '../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import { remainingArguments, type Edge, type Node, type Step } from '../wiring/graph.js';
import { originOf, type Plan } from '../wiring/plan.js';
import { attempt, creationFailed } from './attempt.js';
import { destroyCallbacks, invoke } from './callbacks.js';
import type { Container, Disposal } from './container.js';
import { discard } from './initialisation.js';
import { satisfyAll } from './injection.js';
import { addLookups, classWithLookups } from './lookups.js';
import { fromParent } from './parent.js';
import { checkEdge } from './requests.js';
import type { Task } from './task.js';
import { disposeLate } from './teardown.js';

/** An object that has just been made. */
export interface Instantiated {
  readonly instance: unknown;
  /** Absent for an object that is someone else's, which is neither injected nor initialised. */
  readonly members: Members<Edge> | undefined;
  /** How to destroy a factory's product, which may be open already, until its init callbacks begin. */
  unclaimed?: (() => Disposal) | undefined;
}

/** Gets the arguments of a bean, and makes the object. */
export function* instantiate(
  container: Container,
  task: Task,
  step: Step,
  passed: readonly unknown[],
): Routine<Instantiated> {
  const { node } = step;
  const { recipe } = node.definition;
  const [owner] = node.owner
    ? ((yield satisfyAll(container, task, [node.owner], step)) as unknown[])
    : [];
  const injected = yield satisfyAll(container, task, remainingArguments(node, passed.length), step);
  const args = [...passed, ...(injected as unknown[])];
  task.step = step;
  if (recipe.kind === 'value') return { instance: container.own(recipe.value), members: undefined };
  if (recipe.kind === 'inherited') {
    return {
      instance: yield fromParent(container.parent!, recipe.name, step, args),
      members: undefined,
    };
  }
  refuseWhileClosing(container, node);
  if (recipe.kind === 'class')
    return {
      instance: watched(container, node, () => construct(container, step, args)),
      members: node.members,
    };

  const instance = yield manufacture(container, step, recipe, owner, args);
  const borrowed =
    args.includes(instance) || instance === owner || container.notes.lent.has(instance as object);
  if (borrowed || !isObject(instance) || (recipe.kind === 'method' && recipe.unmanaged))
    return { instance, members: undefined };
  const parser = loadParser();
  if (parser) yield parser;
  const unclaimed = (): Disposal => disposalOf(container, node, instance);
  try {
    return { instance, members: adopt(container, step, instance), unclaimed };
  } catch (error) {
    yield discard(container, task, unclaimed(), undefined);
    throw error;
  }
}

function watched(container: Container, node: Node, make: () => unknown): unknown {
  return node.interceptedBy.reduce((inner, { wrap }) => {
    const { around } = container.own(wrap)!;
    return around ? () => around(inner) : inner;
  }, make)();
}

// A fault in the definition is not reported here, where it would hide the error that came first.
function disposalOf(container: Container, node: Node, instance: unknown): Disposal {
  try {
    const members = container.plan.membersOfProduct(node, classOf(instance));
    return { node, instance, callbacks: destroyCallbacks(container, node, instance, members) };
  } catch {
    return { node, instance, callbacks: NONE };
  }
}

/** While destroy callbacks run they may still ask for prototypes, but nothing else is built. */
export function refuseWhileClosing(container: Container, node: Node): void {
  const { state } = container;
  if (state === 'starting' || state === 'running') return;
  if (state === 'destroying' && !node.singleton && !node.scope) return;
  throw container.closedError(`create ${node.definition.name}`);
}

/** Constructs a bean's class. */
export function construct(container: Container, step: Step, args: unknown[]): unknown {
  const { node } = step;
  const { lookups } = node.members;
  const base = node.definition.type!;
  try {
    if (lookups.length === 0) return Reflect.construct(base, args);
    const instance: object = Reflect.construct(classWithLookups(container, node, base), args);
    addLookups(
      container,
      instance,
      lookups.filter(({ key }) => Object.hasOwn(instance, key)),
    );
    return instance;
  } catch (error) {
    throw creationFailed(container, step, 'its constructor', error);
  }
}

function* manufacture(
  container: Container,
  step: Step,
  recipe: Recipe & { kind: 'factory' | 'method' },
  owner: unknown,
  args: unknown[],
): Routine<unknown> {
  const { node } = step;
  const label = recipe.kind === 'method' ? originOf(node) : 'its factory';
  function call(): unknown {
    if (recipe.kind === 'factory')
      return Reflect.apply(container.own(recipe.factory), undefined, args);
    const { key } = recipe.member;
    const holder = node.owner?.targets[0];
    // On a configuration itself, the method is a lookup that would lead back here.
    if (!holder?.members.lookups.some((lookup) => lookup.key === key))
      return invoke(owner ?? recipe.class, recipe.member, args);
    return Reflect.apply(
      holder.definition.type!.prototype[key] as Callable,
      container.notes.originals.get(owner as object) ?? owner,
      args,
    );
  }
  function make(): unknown {
    const result = watched(container, node, call);
    if (isThenable(result)) container.notes.promised.add(node);
    return result;
  }
  const late = (instance: unknown): void =>
    disposeLate(container, disposalOf(container, node, instance));
  const product = yield attempt(container, step, label, make, late);
  if (product !== undefined) return product;
  throw container.error({
    code: 'CREATION_FAILED',
    headline: `Creating ${node.definition.name} failed: ${label} returned undefined`,
    rows: [beanRow('declared', node), ...pathRows(step.edge, step.up)],
    advice: 'Return the bean, or null if there is meant to be none.',
  });
}

function adopt(container: Container, step: Step, product: object): Members<Edge> {
  const { node } = step;
  const { plan } = container;
  const type = classOf(product);
  if ((!type || type !== node.definition.type) && !node.replacedBy)
    refuseHiddenProcessor(container, node, product, plan.processors);
  const members = plan.membersOfProduct(node, type);
  if (members !== node.members) {
    if (members.listeners.length > 0 && node.singleton)
      container.notes.productListeners.set(node, members.listeners);
    for (const { needs } of members.injections) {
      for (const edge of needs) if (!edge.need.deferred) checkEdge(container, edge, 0, step);
    }
  }
  addLookups(container, product, members.lookups);
  return members;
}

function refuseHiddenProcessor(
  container: Container,
  node: Node,
  product: object,
  known: Plan['processors'],
): void {
  const hook = [...HOOKS, 'postProcessBeanDefinitions'].find((name) => name in product);
  if (!hook || known.flat().includes(node) || node.definition.keys.some((key) => '~role' in key))
    return;
  const type = HOOKS.includes(hook as never) ? 'BeanPostProcessor' : 'DefinitionPostProcessor';
  throw container.error({
    code: 'UNKNOWN_TYPE',
    headline: `${node.definition.name} has ${hook}(), but nothing said so before it was built, so it would never be called`,
    rows: [beanRow('declared', node)],
    advice: `Declare its class, or add provides: ${type}.`,
  });
}
