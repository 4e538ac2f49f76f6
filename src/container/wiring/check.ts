import { checkTemplate, evaluate } from '../environment/evaluate.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError } from '../../support/errors/bean-error.js';
import {
  combineErrors,
  count,
  errorFrom,
  MAX_PROBLEMS,
  type Problem,
} from '../../support/errors/problem.js';
import { withoutSuggestions } from '../../support/errors/suggest.js';
import { Run, type Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import {
  explainBriefly,
  explainCycle,
  explainFault,
  explainNoInjectionPoint,
  pathRows,
} from './explain.js';
import {
  edgesOf,
  hasInjectionPoint,
  leavesOf,
  remainingArguments,
  wantsInjectionPoint,
  type Edge,
  type Node,
  type Step,
} from './graph.js';
import type { Plan } from './plan.js';
import { isProxied, holderOf, scopeMismatch } from './scopes.js';

/** Walks a plan in the order in which beans would be built, and notes each fault on the way. */
export class Check {
  private readonly findings: (Problem | { edge: Edge; step: Step | undefined })[] = [];
  private readonly stages = new Map<Node, 'preparing' | 'constructed' | 'done'>();
  private readonly noted = new Set<Edge>();
  private faults = 0;
  private readonly depending = new Set<Node>();
  /** For each prototype bean, the scopes of the holders that it has already been checked for. */
  private readonly keptBy = new Map<Node, Set<string | undefined>>();

  constructor(
    private readonly plan: Plan,
    private readonly exists: (node: Node) => boolean = () => false,
    private readonly validateAll = false,
  ) {}

  /** Checks that these beans can be built as roots, that is, not as another bean's dependency. */
  beans(nodes: readonly Node[]): this {
    for (const node of nodes) {
      // A `Simple` bean cannot have a fault once all its constructor arguments have been checked.
      const settled = node.simple?.takes.every(
        (id) => this.stages.get(this.plan.nodes[id]!) === 'done',
      );
      if (settled) this.stages.set(node, 'done');
      else if (this.enter(node, undefined, undefined, 0))
        new Run().start(this.visit({ node, edge: undefined, up: undefined }, 0)).result();
    }
    return this;
  }

  /** Whether the check has found a wiring fault. Property errors, which depend on the environment, do not count. */
  hasFaults(): boolean {
    return this.findings.some((finding) => 'code' in finding);
  }

  /** Checks that an edge's targets can be fetched. `supplied` is the number of arguments that the caller passes. */
  edge(edge: Edge, supplied = 0, step?: Step): this {
    new Run().start(this.follow(edge, step, supplied)).result();
    return this;
  }

  /** Checks all that is left: lazy beans, prototypes, and what lookups, providers and proxies fetch. */
  everything(): this {
    const { nodes } = this.plan;
    this.beans(nodes.filter((node) => node.singleton));
    const fetched = new Set<Node>();
    for (const node of nodes) {
      const step = { node, edge: undefined, up: undefined };
      for (const edge of edgesOf(node)) {
        const lookup = node.members.lookups.find(({ need }) => need === edge);
        if (!lookup && !edge.need.deferred) continue;
        const [target] = edge.targets;
        const open = target && !target.singleton && edge.need.deferred !== 'lazy';
        const declared = lookup && Number.isFinite(lookup.arity) ? lookup.arity : undefined;
        this.edge(edge, open ? (declared ?? callerArguments(target)) : 0, step);
        if (target) fetched.add(target);
      }
    }
    for (const node of nodes) {
      if (node.singleton || fetched.has(node) || this.stages.has(node)) continue;
      new Run()
        .start(this.visit({ node, edge: undefined, up: undefined }, callerArguments(node)))
        .result();
    }
    return this;
  }

  /** The wiring faults found, plus the errors from resolving the visited property dependencies in `environment`. */
  problems(environment: StandardEnvironment): Problem[] {
    let failed = 0;
    return this.findings.flatMap((finding) => {
      if ('code' in finding) return [finding];
      const shown = failed < MAX_PROBLEMS;
      try {
        if (shown) propertyValue(finding.edge, environment);
        else withoutSuggestions(() => propertyValue(finding.edge, environment));
        return [];
      } catch (error) {
        if (!(error instanceof BeanError)) throw error;
        failed++;
        const rows = pathRows(finding.edge, shown ? finding.step : undefined);
        return [{ code: error.code, headline: error.message, rows }];
      }
    });
  }

  private *visit(step: Step, supplied: number): Routine {
    const { node } = step;
    if (node.prerequisites.length > 0) {
      if (this.depending.has(node) && dependsOnItself(step)) {
        this.findings.push(explainCycle(node, step.edge, step.up));
        return;
      }
      this.depending.add(node);
      for (const edge of node.prerequisites) yield this.follow(edge, step, 0);
      this.depending.delete(node);
      if (this.stages.has(node)) return;
    }
    if (node.scope) yield this.follow(node.scope.edge, step, 0);
    if (this.plan.defersWiringCheck && !this.validateAll) return void this.stages.set(node, 'done');
    this.stages.set(node, 'preparing');
    const before = [...(node.owner ? [node.owner] : []), ...remainingArguments(node, supplied)];
    for (const edge of before) if (!edge.need.deferred) yield this.follow(edge, step, 0);
    this.stages.set(node, 'constructed');
    for (const { needs } of node.members.injections) {
      for (const edge of needs) if (!edge.need.deferred) yield this.follow(edge, step, 0);
    }
    if (supplied === 0) this.stages.set(node, 'done');
    else this.stages.delete(node);
  }

  private *follow(edge: Edge, step: Step | undefined, supplied: number): Routine {
    if ((edge.fault || edge.need.kind === 'property') && !this.noted.has(edge)) {
      this.noted.add(edge);
      if (!edge.fault) this.findings.push({ edge, step });
      else if (this.faults++ >= MAX_PROBLEMS)
        this.findings.push(explainBriefly(this.plan.registry, edge));
      else this.findings.push(explainFault(this.plan.registry, edge, step));
    }
    for (const part of edge.parts ?? NONE)
      if (!part.need.deferred) yield this.follow(part, step, 0);
    for (const node of edge.targets) {
      if (supplied === 0 && isProxied(node, edge)) continue;
      const mismatch = scopeMismatch(node, edge, step);
      if (mismatch) this.findings.push(mismatch);
      else if (this.enter(node, edge, step, supplied))
        yield this.visit({ node, edge, up: step }, supplied);
    }
  }

  private enter(
    node: Node,
    edge: Edge | undefined,
    up: Step | undefined,
    supplied: number,
  ): boolean {
    const stage = this.stages.get(node);
    const shared = node.singleton || node.scope !== undefined;
    if (this.exists(node) || (shared && stage !== undefined && stage !== 'preparing')) return false;
    if (stage === 'preparing' || stage === 'constructed') {
      this.findings.push(explainCycle(node, edge, up));
      return false;
    }
    if (shared || !hasInjectionPoint(edge)) {
      const edges = [
        ...remainingArguments(node, supplied),
        ...node.members.injections.flatMap(({ needs }) => needs),
      ];
      const wanting = edges
        .flatMap(leavesOf)
        .find(({ need }) => wantsInjectionPoint(need) && !need.optional);
      if (wanting) this.findings.push(explainNoInjectionPoint(wanting, { node, edge, up }));
    }
    if (shared || !this.plan.hasScopes) return stage === undefined;
    // A prototype bean lives as long as its holder, so its dependencies are checked once for each holder's scope.
    const keepers = this.keptBy.get(node) ?? new Set();
    const keeper = holderOf(edge, up)?.node.definition.scope;
    if (stage !== undefined && (keeper === undefined || keepers.has(keeper))) return false;
    this.keptBy.set(node, keepers.add(keeper));
    this.stages.delete(node);
    return true;
  }
}

// Counts the parameters of a prototype bean that cannot be injected, so that the caller must pass them.
function callerArguments({ args }: Node): number {
  const unlisted = args.filter(({ need }) => need.unlisted).length;
  const leading = args.findIndex(({ need }) => need.kind !== 'unknown');
  return leading < 0 ? args.length : leading || unlisted;
}

function dependsOnItself(step: Step): boolean {
  for (let next = step; next.up && next.edge?.need.place.kind === 'dependsOn'; next = next.up) {
    if (next.up.node === step.node) return true;
  }
  return false;
}

/** The value of a property dependency: `undefined` if it is optional and unset, or if its `#{…}` reads beans. */
export function propertyValue({ need }: Edge, environment: StandardEnvironment): unknown {
  if (!need.optional) return requiredValue(need, environment);
  try {
    return withoutSuggestions(() => requiredValue(need, environment));
  } catch (error) {
    if ((error as BeanError).code === 'MISSING_PROPERTY') return undefined;
    throw error;
  }
}

function requiredValue(
  { template, text, type }: Edge['need'],
  environment: StandardEnvironment,
): unknown {
  if (!template) return environment.resolveValue(text, type);
  if (template.beans.length === 0) return evaluate(template, [], type, environment);
  checkTemplate(template, environment);
  return undefined;
}

/** Combines wiring problems into one error, whose heading starts with `outcome`: what could not be done. */
export function wiringError(
  outcome: string,
  problems: readonly Problem[],
  { activeProfiles }: StandardEnvironment,
): BeanError {
  const profiles =
    activeProfiles.length > 0
      ? `active profiles: ${activeProfiles.join(', ')}`
      : 'no active profiles';
  const heading = `${outcome}: ${count(problems.length, 'wiring problem')} (${profiles})`;
  return combineErrors(heading, problems.map(errorFrom));
}
