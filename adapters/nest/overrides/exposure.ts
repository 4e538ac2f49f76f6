// What Nest and its libraries see of an overridden provider, when they look through the built container.
import type { Class } from '../../../src/container/definition/key.js';
import { isObject } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/inert-object.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { overriddenIn } from '../plan/contents.js';
import { isMarked, marksOf, marksOn } from '../graph/decorated.js';
import type { Live } from '../internals.js';
import { handlesRequests, queueOf } from '../graph/libraries.js';
import type { Part } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { dispatchFrom, frontFor } from './stand-ins.js';

/** The class that Nest is to take a replaced part for, unless it is to be a factory or a value. */
export function classFor(part: Part, { source, key }: Override): Class | undefined {
  const { value, factory, class: type = key as Class } = source!;
  const isValue = 'value' in source!;
  const replacement = isValue || factory ? undefined : type;
  if (part.way !== 'class' || !handlesRequests(part)) return replacement;
  // A value such as {} is there to switch a gateway or a resolver off.
  const answers = (name: string): boolean => isObject(value) && !!value[name];
  if (isValue && part.kind !== 'controller' && !marksOf(part).methods.some(answers))
    return undefined;
  const hasOwnRoutes =
    part.kind !== 'controller' &&
    !!replacement &&
    marksOn(replacement).onClass.some((key) => Reflect.hasOwnMetadata(key, replacement));
  return hasOwnRoutes ? replacement : (part.recipe as Class);
}

/** Gives replacements the routes and the metadata of the classes that they stand for. */
export class Exposure {
  /** The replacement behind each object that has a class's routes. */
  readonly fronts = new Map<unknown, unknown>();
  private readonly classes = new Map<Part, Class>();
  private readonly fronted = new Map<Part, unknown>();
  private isBuilt = false;

  constructor(
    private readonly live: Live,
    private readonly plan: Plan,
  ) {}

  /** Notes the class of a part that Nest makes through a stand-in for that class. */
  note(part: Part, type: Class): void {
    this.classes.set(part, type);
  }

  /** What Nest is to hold for a new instance. A singleton provider's consumers get the replacement itself. */
  handOver(part: Part, instance: unknown): unknown {
    const isRouted = part.kind === 'controller' || (this.isBuilt && !this.plan.wiring.isLate(part));
    return isRouted ? this.withRoutes(part, instance) : instance;
  }

  /** Runs between the build and the start, in which libraries look for their providers. */
  expose(): void {
    const { live, plan } = this;
    this.isBuilt = true;
    for (const [part, type] of this.classes) {
      const box = live.singleton(part);
      if (!box) continue;
      const original = part.recipe as Class;
      const lacksMarks = isMarked(part) && marksOn(type).keys.length === 0 && type !== original;
      live.showAs(part, lacksMarks ? { productOf: original } : { class: type });
      const front = part.kind === 'controller' ? box[0] : this.withRoutes(part, box[0]);
      if (front === box[0]) continue;
      this.fronted.set(part, box[0]);
      live.setSingleton(part, front);
    }
    for (const part of overriddenIn(plan)) {
      const placeholder = live.placeholder(part);
      if (placeholder) dispatchFrom(placeholder);
    }
    if (plan.lazy) for (const part of plan.slice.kept.keys()) this.withholdFromQueue(part);
  }

  /** Runs after the start. Libraries keep what they have found, and others get the replacements themselves. */
  restore(): void {
    for (const [part, instance] of this.fronted) this.live.setSingleton(part, instance);
  }

  private withRoutes(part: Part, instance: unknown): unknown {
    const type = this.classes.get(part);
    if (!type || !handlesRequests(part) || !isObject(instance)) return instance;
    const front = frontFor(type, instance);
    this.fronts.set(front, instance);
    return front;
  }

  // Bull would start a worker for every processor that it finds, whatever has become of its queue.
  private withholdFromQueue(part: Part): void {
    const { wiring } = this.plan;
    const queue = queueOf(part);
    if (!queue) return;
    const isReal = (it: Part): boolean => {
      const [built] = (this.live.singleton(it) ?? []) as [{ opts?: { connection?: unknown } }?];
      return (
        !!built && (!wiring.replacements.has(it) || (!isMock(built) && !!built.opts?.connection))
      );
    };
    if (!wiring.matching(queue.token).some(isReal)) this.live.showAs(part, { without: queue.key });
  }
}
