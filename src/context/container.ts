import type { Listener, Member } from '../definition/definition.js';
import type { Class } from '../definition/key.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError } from '../errors/bean-error.js';
import { errorFrom, type Problem } from '../errors/problem.js';
import type { Holder } from '../support/sharing.js';
import { NONE } from '../support/values.js';
import { wiringError } from '../wiring/check.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { ApplicationContext } from './application-context.js';
import type { EventOptions } from './events.js';
import type { Processor } from './post-processing.js';
import { Tasks, type Task } from './task.js';

/** Marks a singleton that has no instance. */
export const ABSENT: unique symbol = Symbol.for('beanbed.absent');

/** A singleton that a task is in the middle of building. */
export interface Building {
  readonly task: Task;
  readonly store: Store;
  /** The post-processors that may give another reference to the unfinished instance. */
  processors: readonly Processor[];
  /** The instance, once it is constructed. */
  early: unknown;
  /** Whether the instance has been injected somewhere before it was finished. */
  exposed: boolean;
  waiters: ((failure: unknown) => void)[] | undefined;
  /** The failure of a bean that it has been given, which it shares once it is finished. */
  doom?: unknown;
}

/** The mark for a bean that a task begins to build. */
export function buildingBy(task: Task, store: Store): Building {
  return { task, store, early: ABSENT, processors: NONE, exposed: false, waiters: undefined };
}

/** A lifecycle callback, and how messages refer to it. */
export interface Callback {
  readonly member: Member;
  readonly label: string;
  /** Whose method it is, if not the bean's. */
  readonly target?: unknown;
  readonly args?: readonly unknown[];
}

/** An initialised instance and the destroy callbacks that it has not had yet. */
export interface Disposal {
  readonly node: Node;
  readonly instance: unknown;
  readonly callbacks: readonly Callback[];
}

/** The options that matter while a context runs. */
export interface Settings extends EventOptions {
  /** Builds each singleton when it is first needed, not at start. */
  lazy?: boolean;
  /** Also destroys prototypes on close. The context then keeps each one until it closes. */
  destroyPrototypes?: boolean;
  /** How many milliseconds an async factory, init or destroy callback may take. */
  callbackTimeout?: number;
}

/** The beans of which there is one each: in a context, or in one instance of a scope. */
export class Store {
  /** The finished ones, by node id. */
  readonly singletons: unknown[];
  /** Those under way, by node id. */
  readonly building: (Building | undefined)[];
  /** The beans to visit on close, in the order in which they finished initialising. */
  readonly finished: Node[] = [];
  readonly disposals: Map<Node, Set<Disposal>> = new Map();
  /** Whether the scope instance is closing. */
  closing = false;

  constructor(size: number) {
    this.singletons = new Array<unknown>(size).fill(ABSENT);
    this.building = new Array<undefined>(size).fill(undefined);
  }

  /** Whether a bean is finished or under way. */
  has(node: Node): boolean {
    return this.singletons[node.id] !== ABSENT || this.building[node.id] !== undefined;
  }

  remember(disposal: Disposal): void {
    const { node } = disposal;
    this.disposals.set(node, (this.disposals.get(node) ?? new Set<Disposal>()).add(disposal));
  }
}

/** What a context of plain singletons never has to remember. */
class Notes {
  /** The edges whose wiring has been checked, with the number of arguments that was passed. */
  readonly checked: WeakMap<Edge, number> = new WeakMap();
  /** The beans of this context in each scope instance. */
  readonly stores: WeakMap<object, Store> = new WeakMap();
  /** For each scope instance that is still open, what takes this context's callback off it. */
  readonly withdrawals: Map<Store, () => void> = new Map();
  /** The listeners of singletons that turned out to be of another class than was declared. */
  readonly productListeners: Map<Node, readonly Listener[]> = new Map();
  /** The beans whose factory returned a promise. */
  readonly promised: Set<Node> = new Set();
  readonly subclasses: Map<Node, Class> = new Map();
  /** Every instance that was handed out and is not a singleton. */
  readonly transients: WeakMap<object, Disposal> = new WeakMap();
  /** For each bean that a post-processor replaced, the object that it stands for. */
  readonly originals: WeakMap<object, unknown> = new WeakMap();
  /** The objects that `@Bean` methods got from one another. */
  readonly lent: WeakSet<object> = new WeakSet();
  /** The destroy callbacks that have run, by instance. */
  readonly destroyed: WeakMap<object, Set<unknown>> = new WeakMap();
  /** The links that were made by something that may happen again. */
  readonly repeatable: Set<number> = new Set();
}

/** Everything that one context holds. The routines in this folder work on it. */
export class Container extends Store {
  state: 'starting' | 'running' | 'closing' | 'destroying' | 'closed' = 'starting';
  /** Whether `close()` is past its listeners and has begun to destroy beans. */
  tearingDown = false;
  /** How many destroy callbacks are on the stack right now. */
  destroyDepth = 0;
  context!: ApplicationContext;
  readonly holder: Holder;
  readonly tasks: Tasks = new Tasks();
  processors: readonly Processor[] = [];
  /** Runs of pairs of a bean and one that depends on it, in the order in which they were satisfied. */
  readonly links: (readonly Node[])[] = [];
  /** Those of the pairs that have no singleton in them. */
  readonly shortLinks: (readonly Node[])[] = [];
  /** Failures that had no caller to go to. `close()` reports them. */
  readonly failures: BeanError[] = [];
  /** The events that were published before the singletons were ready. */
  readonly heldEvents: unknown[] = [];
  private lazyNotes: Notes | undefined;

  constructor(
    readonly plan: Plan,
    readonly environment: StandardEnvironment,
    readonly settings: Settings,
    readonly parent: Container | undefined,
    private readonly fill: (item: unknown) => unknown = (item) => item,
  ) {
    super(plan.nodes.length);
    this.holder = { open: true, parent: parent?.holder };
  }

  get notes(): Notes {
    return (this.lazyNotes ??= new Notes());
  }

  /** The notes, if there are any. */
  get existingNotes(): Notes | undefined {
    return this.lazyNotes;
  }

  /** This context's own value, factory, wrapper or source line for a blank in its shared plan. */
  own<T>(item: T): T {
    return this.fill(item) as T;
  }

  /** The error for a problem, with this context's own source lines. */
  error(problem: Problem): BeanError {
    return errorFrom(this.located(problem));
  }

  /** One error for wiring problems. `outcome` says what they prevent. */
  wiringError(outcome: string, problems: readonly Problem[]): BeanError {
    return wiringError(
      outcome,
      problems.map((problem) => this.located(problem)),
      this.environment,
    );
  }

  private located(problem: Problem): Problem {
    return { ...problem, rows: problem.rows?.map((row) => ({ ...row, site: this.own(row.site) })) };
  }

  /** Notes that `dependent` has to be destroyed before `node`. */
  link(node: Node, dependent: Node, mayRepeat: boolean): void {
    if (mayRepeat) {
      const pair = node.id * this.singletons.length + dependent.id;
      if (this.notes.repeatable.has(pair)) return;
      this.notes.repeatable.add(pair);
    }
    this.links.push([node, dependent]);
    if (!node.singleton && !dependent.singleton) this.shortLinks.push([node, dependent]);
  }

  /** Refuses `action` once the context is closed. */
  requireOpen(action: string): void {
    if (this.state === 'closed') throw this.closedError(action);
  }

  closedError(action: string): BeanError {
    return new BeanError(
      'CONTEXT_CLOSED',
      `Cannot ${action}: the context is ${this.state === 'closed' ? 'closed' : 'closing'}. Await all work that uses it before it closes.`,
    );
  }
}
