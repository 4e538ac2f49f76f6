// Detects an unused override that was probably meant to replace a real bean, by inspecting the built instances.
import type { Problem } from '../../support/errors/problem.js';
import { NONE } from '../../support/values.js';
import { pathRows } from '../wiring/explain.js';
import type { Node, Step } from '../wiring/graph.js';
import { builtLookalike, isDouble, type Lookalike } from '../wiring/lookalikes.js';
import type { Plan } from '../wiring/plan.js';
import type { PlaceholderResolver } from './job.js';
import type { Reporter } from './reporter.js';
import type { Store } from './store.js';

/** The parts of a context that are read to compare its beans with unused overrides. */
export interface Inspected {
  readonly plan: Plan;
  readonly fill: PlaceholderResolver;
  readonly store: Store;
  readonly reporter: Reporter;
  readonly parent: Inspected | undefined;
  readonly unusedOverrides: UnusedOverrides;
}

/** Tracks overrides that replaced nothing but resemble a real bean. Each is an error only if the test never uses it. */
export class UnusedOverrides {
  private found: Map<Node, Lookalike> | undefined;
  private fetched: Set<Node> | undefined;
  private isListening: boolean;

  constructor({ unused, resemblances }: Plan) {
    this.isListening = unused.length > 0;
    for (const lookalike of resemblances) this.add(lookalike);
  }

  add(lookalike: Lookalike): void {
    const { node } = lookalike.unused;
    if (!(this.found ??= new Map()).has(node)) this.found.set(node, lookalike);
  }

  /** Records that these beans were fetched. */
  noteFetch(nodes: readonly Node[]): void {
    if (this.isListening) for (const node of nodes) (this.fetched ??= new Set()).add(node);
  }

  /** Runs a request without counting it as a use, as when a fixture fetches its own bean. */
  withoutRecordingUse<T>(request: () => T): T {
    const { isListening } = this;
    this.isListening = false;
    try {
      return request();
    } finally {
      this.isListening = isListening;
    }
  }

  /** The suspect overrides that nothing has fetched so far. */
  unfetched(): readonly Lookalike[] {
    if (!this.found) return NONE;
    return [...this.found.values()].filter(({ unused }) => !this.fetched?.has(unused.node));
  }
}

/** Throws if a new instance is of an unused override's class. A mere resemblance is recorded in `unusedOverrides`. */
export function refuseLookalike(context: Inspected, step: Step, instance: unknown): void {
  if (context.plan.unused.length === 0) return;
  const { node, edge, up } = step;
  // To make one bean, a parent may have built others that this context never asks for.
  const problem =
    problemsWith(context, context, node, instance)[0] ??
    (node.inherited ? lookalikesInParents(context)[0] : undefined);
  if (!problem) return;
  const rows = [...problem.rows!, ...pathRows(edge, up)];
  throw context.reporter.explained({ ...problem, rows });
}

/** Problems for the singletons, already built by ancestor contexts, that an unused override was meant to replace. */
export function lookalikesInParents(context: Inspected): readonly Problem[] {
  if (context.plan.unused.length === 0) return NONE;
  const problems: Problem[] = [];
  for (let owner = context.parent; owner; owner = owner.parent) {
    for (const node of owner.plan.nodes) {
      if (node.inherited || context.plan.registry.named(node.definition.name)?.replacedBy) continue;
      problems.push(...problemsWith(context, owner, node, owner.store.get(node)));
    }
  }
  return problems;
}

function problemsWith(
  { plan, unusedOverrides }: Inspected,
  owner: Inspected,
  node: Node,
  instance: unknown,
): readonly Problem[] {
  if (isDouble(owner.plan, node)) return NONE;
  const found = plan.unused.flatMap((unused) => builtLookalike(unused, node, instance) ?? []);
  if (found.length === 0 || isReplacement(owner, instance)) return NONE;
  for (const lookalike of found) if (!lookalike.isProven) unusedOverrides.add(lookalike);
  return found.filter(({ isProven }) => isProven).map(({ problem }) => problem);
}

// Whether an instance is a test double. A factory may return one that it injected or fetched.
function isReplacement(context: Inspected | undefined, instance: unknown): boolean {
  if (!context) return false;
  const { plan, store, fill, parent } = context;
  return (
    plan.nodes.some(({ id, replacedBy, definition: { recipe } }) => {
      if (!replacedBy) return false;
      return instance === (recipe.kind === 'value' ? fill(recipe.value) : store.beans[id]);
    }) || isReplacement(parent, instance)
  );
}
