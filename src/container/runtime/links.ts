import type { Node } from '../wiring/graph.js';

interface Teardown {
  readonly pairs: readonly unknown[];
  readonly finished: readonly Node[];
  readonly order: readonly Node[];
}

// Caches each plan's last teardown order: contexts that share a plan mostly build the same beans in the same order.
const lastTeardowns = new WeakMap<readonly Node[], Teardown>();

function areSame(first: readonly unknown[], second: readonly unknown[]): boolean {
  for (let index = 0; index < first.length; index++)
    if (first[index] !== second[index]) return false;
  return first.length === second.length;
}

/** Records the dependencies between beans as they are resolved, and derives the teardown order from them. */
export class Links {
  /** Flat (dependency, dependent) pairs. An `undefined` dependency stands for all arguments of a `Simple` bean. */
  private readonly pairs: (Node | undefined)[] = [];
  private repeated: Set<number> | undefined;

  constructor(private readonly nodes: readonly Node[]) {}

  /** Records that `dependent` depends on `node`. With `mayRepeat`, a pair that recurs is stored only once. */
  add(node: Node, dependent: Node, mayRepeat: boolean): void {
    if (mayRepeat) {
      const pair = node.id * this.nodes.length + dependent.id;
      if (this.repeated?.has(pair)) return;
      (this.repeated ??= new Set()).add(pair);
    }
    this.pairs.push(node, dependent);
  }

  addArgumentsOf(simple: Node): void {
    this.pairs.push(undefined, simple);
  }

  /** The beans recorded as depending on `node`. */
  dependentsOf(node: Node): Node[] {
    const dependents: Node[] = [];
    this.backwards((id, dependent) => id === node.id && dependents.push(dependent));
    return dependents.reverse();
  }

  /** The order in which to destroy a context's beans, given the order in which they finished initialising. */
  teardownOrder(finished: readonly Node[]): readonly Node[] {
    const { nodes, pairs } = this;
    const last = lastTeardowns.get(nodes);
    if (last && areSame(last.finished, finished) && areSame(last.pairs, pairs)) return last.order;
    const order = this.dependentsFirst(finished.toReversed(), false);
    lastTeardowns.set(nodes, { pairs: [...pairs], finished: [...finished], order });
    return order;
  }

  /** A copy of `order` with the beans in `some`, and all their dependencies, moved to the end. */
  postponed(order: readonly Node[], some: ReadonlySet<Node>): Node[] {
    const late = new Set(some);
    for (const node of late)
      this.backwards((id, dependent) => dependent === node && late.add(this.nodes[id]!));
    return [...order.filter((node) => !late.has(node)), ...order.filter((node) => late.has(node))];
  }

  /** The beans in the given order, each after those that depend on it. `scoped` leaves singletons out. */
  dependentsFirst(starts: readonly Node[], scoped: boolean): Node[] {
    const { nodes } = this;
    // Linked lists in flat arrays: `first` holds each bean's next link.
    const first = new Array<number>(nodes.length).fill(-1);
    const next: number[] = [];
    const dependents: Node[] = [];
    this.backwards((id, dependent) => {
      if (scoped && (dependent.singleton || nodes[id]!.singleton)) return;
      next.push(first[id]!);
      first[id] = dependents.push(dependent) - 1;
    });

    const visited = new Array<boolean>(nodes.length).fill(false);
    const order: Node[] = [];
    const path: Node[] = [];
    for (const start of starts) {
      for (let node: Node | undefined = visited[start.id] ? undefined : start; node;) {
        visited[node.id] = true;
        let link = first[node.id]!;
        while (link >= 0 && visited[dependents[link]!.id]) link = next[link]!;
        first[node.id] = link;
        (link < 0 ? order : path).push(node);
        node = link < 0 ? path.pop() : dependents[link];
      }
    }
    return order;
  }

  private backwards(visit: (id: number, dependent: Node) => unknown): void {
    const { pairs } = this;
    for (let index = pairs.length - 2; index >= 0; index -= 2) {
      const node = pairs[index];
      const dependent = pairs[index + 1]!;
      if (node) visit(node.id, dependent);
      else for (const id of dependent.simple!.takes) visit(id, dependent);
    }
  }
}
