// What Nest and its libraries see of an overridden provider, when they look through the built container.
import type { Class } from '../../../src/container/definition/key.js';
import { isObject } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/handlers.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { overriddenIn } from '../plan/contents.js';
import { hasDiscoveryMetadata, marksOf, metadataOn } from '../graph/decorated.js';
import type { TestContainer } from '../internals.js';
import { handlesRequests, queueOf } from '../graph/libraries.js';
import type { ProviderNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { dispatchFrom, facadeFor } from './stand-ins.js';

/** The class that Nest is to take a replaced node for, unless it is to be a factory or a value. */
export function classFor(node: ProviderNode, { source, key }: Override): Class | undefined {
  const { value, factory, class: type = key as Class } = source!;
  const isValue = 'value' in source!;
  const replacement = isValue || factory ? undefined : type;
  if (node.providerKind !== 'class' || !handlesRequests(node)) return replacement;
  // A value such as {} is there to switch a gateway or a resolver off.
  const answers = (name: string): boolean => isObject(value) && !!value[name];
  if (isValue && node.kind !== 'controller' && !marksOf(node).methods.some(answers))
    return undefined;
  const hasOwnRoutes =
    node.kind !== 'controller' &&
    !!replacement &&
    metadataOn(replacement).onClass.some((key) => Reflect.hasOwnMetadata(key, replacement));
  return hasOwnRoutes ? replacement : (node.recipe as Class);
}

/** Gives replacements the routes and the metadata of the classes that they stand for. */
export class Exposure {
  /** The replacement behind each object that has a class's routes. */
  readonly fronts = new Map<unknown, unknown>();
  private readonly classes = new Map<ProviderNode, Class>();
  private readonly fronted = new Map<ProviderNode, unknown>();
  private isBuilt = false;

  constructor(
    private readonly testContainer: TestContainer,
    private readonly plan: Plan,
  ) {}

  /** Notes the class of a node that Nest makes through a stand-in for that class. */
  note(node: ProviderNode, type: Class): void {
    this.classes.set(node, type);
  }

  /** What Nest is to hold for a new instance. A singleton provider's consumers get the replacement itself. */
  handOver(node: ProviderNode, instance: unknown): unknown {
    const isRouted = node.kind === 'controller' || (this.isBuilt && !this.plan.wiring.isLate(node));
    return isRouted ? this.withRoutes(node, instance) : instance;
  }

  /** Runs between the build and the start, in which libraries look for their providers. */
  expose(): void {
    const { testContainer, plan } = this;
    this.isBuilt = true;
    for (const [node, type] of this.classes) {
      const box = testContainer.singleton(node);
      if (!box) continue;
      const original = node.recipe as Class;
      const lacksMarks =
        hasDiscoveryMetadata(node) && metadataOn(type).keys.length === 0 && type !== original;
      testContainer.showAs(node, lacksMarks ? { productOf: original } : { class: type });
      const front = node.kind === 'controller' ? box[0] : this.withRoutes(node, box[0]);
      if (front === box[0]) continue;
      this.fronted.set(node, box[0]);
      testContainer.setSingleton(node, front);
    }
    for (const node of overriddenIn(plan)) {
      const placeholder = testContainer.placeholder(node);
      if (placeholder) dispatchFrom(placeholder);
    }
    if (plan.lazy) for (const node of plan.slice.kept.keys()) this.withholdFromQueue(node);
  }

  /** Runs after the start. Libraries keep what they have found, and others get the replacements themselves. */
  restore(): void {
    for (const [node, instance] of this.fronted) this.testContainer.setSingleton(node, instance);
  }

  private withRoutes(node: ProviderNode, instance: unknown): unknown {
    const type = this.classes.get(node);
    if (!type || !handlesRequests(node) || !isObject(instance)) return instance;
    const front = facadeFor(type, instance);
    this.fronts.set(front, instance);
    return front;
  }

  // Bull would start a worker for every processor that it finds, whatever has become of its queue.
  private withholdFromQueue(node: ProviderNode): void {
    const { wiring } = this.plan;
    const queue = queueOf(node);
    if (!queue) return;
    const isReal = (it: ProviderNode): boolean => {
      const [built] = (this.testContainer.singleton(it) ?? []) as [
        { opts?: { connection?: unknown } }?,
      ];
      return (
        !!built && (!wiring.replacements.has(it) || (!isMock(built) && !!built.opts?.connection))
      );
    };
    if (!wiring.matching(queue.token).some(isReal))
      this.testContainer.showAs(node, { without: queue.key });
  }
}
