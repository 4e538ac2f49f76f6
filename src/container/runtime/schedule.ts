import type { Edge, Node, Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';

type Constructor = new (...args: unknown[]) => object;

/**
 * The order in which start-up builds the singletons: each after its arguments, as the resolver would reach them. Stored
 * in flat arrays, because reading scattered nodes costs more than constructing the beans.
 */
export class Schedule {
  readonly steps: Step[] = [];
  readonly nodes: Node[] = [];
  readonly ids: number[] = [];
  /** For a `Simple` bean (only its constructor has to run), the class and that class's prototype. */
  readonly types: (Constructor | undefined)[] = [];
  readonly prototypes: (object | undefined)[] = [];
  /** The ids of simple beans' arguments. Those of entry `i` run from `offsets[i]` up to `offsets[i + 1]`. */
  readonly takes: number[] = [];
  readonly offsets: number[] = [0];
  /** By node id: the position where the bean's arguments begin (`begins`), and the bean's own position (`ends`). */
  private readonly begins: number[];
  private readonly ends: number[];

  constructor(plan: Plan, roots: readonly Node[]) {
    this.begins = new Array<number>(plan.nodes.length).fill(-1);
    this.ends = [...this.begins];
    const path: { step: Step; edges: readonly Edge[]; next: number }[] = [];
    const enter = (node: Node, edge: Edge | undefined, up: Step | undefined): void => {
      if (this.begins[node.id]! >= 0) return;
      this.begins[node.id] = this.steps.length;
      // Do not schedule the arguments if prerequisites come first, or if a post-processor may supply the bean.
      const edges =
        node.prerequisites.length > 0 || plan.defersWiringCheck ? [] : argumentsOf(node);
      path.push({ step: { node, edge, up }, edges, next: 0 });
    };
    for (const root of roots) {
      enter(root, undefined, undefined);
      for (let top; (top = path.at(-1));) {
        const edge = top.edges[top.next++];
        if (edge?.singleton) enter(edge.singleton, edge, top.step);
        // Stop at an argument such as a prototype or a collection: the bean resolves the rest when it is built.
        else if (!edge || mayBuild(edge)) this.add(path.pop()!.step);
      }
    }
  }

  /** Whether the entry at `position` is built as a direct or transitive argument of `node`. */
  isFor(node: Node, position: number): boolean {
    return this.begins[node.id]! <= position && position < this.ends[node.id]!;
  }

  private add(step: Step): void {
    const { node } = step;
    this.ends[node.id] = this.steps.push(step) - 1;
    this.nodes.push(node);
    this.ids.push(node.id);
    this.types.push(node.simple?.type);
    this.prototypes.push(node.prototypeWithoutCallbacks);
    if (node.simple) for (const id of node.simple.takes) this.takes.push(id);
    this.offsets.push(this.takes.length);
  }
}

function argumentsOf({ owner, args }: Node): readonly Edge[] {
  return owner ? [owner, ...args] : args;
}

function mayBuild({ need, targets, parts }: Edge): boolean {
  return !need.deferred && (targets.length > 0 || parts !== undefined);
}

const schedules = new WeakMap<readonly Node[], Schedule>();

/** The schedule for a list of singletons, cached for all contexts that share the list. */
export function scheduleOf(plan: Plan, roots: readonly Node[]): Schedule {
  let schedule = schedules.get(roots);
  if (!schedule) schedules.set(roots, (schedule = new Schedule(plan, roots)));
  return schedule;
}
