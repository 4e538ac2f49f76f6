import type { StandardEnvironment } from '../environment/standard-environment.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { requestFor } from '../wiring/choose.js';
import { edgeTo, type Node, type Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { Builder, type AwareValues } from './builder.js';
import { Calls } from './calls.js';
import { Disposer } from './disposer.js';
import { Finisher } from './finisher.js';
import { Handles } from './handles.js';
import { Injector } from './injector.js';
import { Instantiator, type ParentResolver } from './instantiator.js';
import type { PlaceholderResolver } from './job.js';
import { Links } from './links.js';
import { UnusedOverrides } from './lookalikes.js';
import { inOrder } from './order.js';
import { Phase } from './phase.js';
import { Processors } from './processors.js';
import { Reporter } from './reporter.js';
import { Requests } from './requests.js';
import { Resolver } from './resolver.js';
import { scheduleOf } from './schedule.js';
import { Scopes } from './scopes.js';
import { Starter } from './starter.js';
import { Store } from './store.js';
import { Supplier } from './supplier.js';
import { Tasks, type Task } from './tasks.js';

/** The options that matter while beans are built and destroyed. */
export interface RuntimeOptions {
  /** Also destroys prototypes on close. The context then keeps each one until it closes. */
  destroyPrototypes?: boolean;
  /** How many milliseconds an async factory, init or destroy callback may take. */
  callbackTimeout?: number;
}

/** The constructor arguments of a `Runtime`. */
export interface Setting {
  readonly plan: Plan;
  readonly environment: StandardEnvironment;
  readonly fill: PlaceholderResolver;
  readonly options: RuntimeOptions;
  readonly parent: Runtime | undefined;
  /** The object injected for `ApplicationContext` and `EventPublisher`. */
  readonly context: unknown;
  readonly aware: AwareValues;
}

/**
 * The collaborators that run one plan. The runtime has no state of its own: each part keeps its state private, and
 * declares the other parts that it uses.
 */
export class Runtime implements ParentResolver {
  readonly plan: Plan;
  readonly environment: StandardEnvironment;
  readonly fill: PlaceholderResolver;
  readonly parent: Runtime | undefined;
  readonly context: unknown;
  readonly aware: AwareValues;
  readonly phase: Phase;
  readonly store: Store;
  readonly links: Links;
  readonly reporter: Reporter;
  readonly calls: Calls;
  readonly disposer: Disposer;
  readonly unusedOverrides: UnusedOverrides;
  readonly tasks: Tasks = new Tasks();
  readonly processors: Processors = new Processors(this);
  readonly scopes: Scopes = new Scopes(this);
  readonly requests: Requests = new Requests(this);
  readonly handles: Handles = new Handles(this);
  readonly instantiator: Instantiator = new Instantiator(this);
  readonly injector: Injector = new Injector(this);
  readonly finisher: Finisher = new Finisher(this);
  readonly builder: Builder = new Builder(this);
  readonly supplier: Supplier = new Supplier(this);
  readonly resolver: Resolver = new Resolver(this);

  constructor({ plan, environment, fill, options, parent, context, aware }: Setting) {
    this.plan = plan;
    this.environment = environment;
    this.fill = fill;
    this.parent = parent;
    this.context = context;
    this.aware = aware;
    this.phase = new Phase(parent?.phase);
    this.store = new Store(plan.nodes.length);
    this.unusedOverrides = new UnusedOverrides(plan);
    this.links = new Links(plan.nodes);
    this.reporter = new Reporter(fill, environment);
    this.calls = new Calls(this.reporter, options.callbackTimeout);
    this.disposer = new Disposer(this, options.destroyPrototypes ?? false);
  }

  /** Builds the post-processors, and then the given singletons. */
  *buildAll(task: Task, roots: readonly Node[]): Routine {
    const { supplier } = this;
    for (const group of this.plan.processors) {
      const ready = [];
      for (const node of group) {
        const instance = yield supplier.obtain(
          task,
          { node, edge: undefined, up: undefined },
          NONE,
        );
        ready.push({ node, bean: instance });
      }
      this.processors.add(
        inOrder(ready).map(({ node, bean }) => ({ name: node.definition.name, instance: bean })),
      );
    }
    yield new Starter(this, scheduleOf(this.plan, roots), task).run();
  }

  /** Waits for the tasks under way, and for those that they start. */
  *drain(): Routine {
    for (const task of this.tasks.running) yield task.ended();
  }

  /** Destroys all beans, and drops the references to them. */
  *destroyAll(): Routine {
    const { phase, disposer, store } = this;
    phase.enter('destroying');
    yield disposer.destroyAll(store);
    phase.enter('finishing');
    yield this.drain();
    yield disposer.destroyRest();
    phase.enter('closed');
    store.clear();
    this.processors.clear();
    this.scopes.leaveAll();
  }

  *resolveForChild(
    name: string,
    { edge: asked, up }: Step,
    args: readonly unknown[],
  ): Routine<unknown> {
    if (this.phase.stage === 'closed') {
      throw errorFrom({
        code: 'CONTEXT_CLOSED',
        headline: `Cannot get ${name}: the parent context that has it is closed. Close children before their parent.`,
      });
    }
    const node = this.plan.registry.named(name)!;
    const edge = edgeTo(asked?.from, asked?.need ?? requestFor(name), [node]);
    this.unusedOverrides.noteFetch(edge.targets);
    this.resolver.check(edge, args.length, up);
    const work = (task: Task): Routine<unknown> =>
      this.supplier.obtain(task, { node, edge, up }, args);
    return yield this.tasks.start(work).join();
  }

  hasBean(object: unknown): boolean {
    if (this.store.idOf(object) !== undefined || this.disposer.transient(object)) return true;
    return this.parent?.hasBean(object) ?? false;
  }
}
