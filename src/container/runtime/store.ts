import { isObject } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import type { Task } from './tasks.js';

/** Marks a bean that has no instance. */
export const ABSENT: unique symbol = Symbol.for('beanbed.absent');

/** A bean that a task is in the middle of building, for a store. */
export class Build {
  /** The instance, once it is constructed. */
  early: unknown = ABSENT;
  /** Whether the instance has been injected somewhere before it was finished. */
  exposed = false;
  /** The failure of a bean that it has been given, which it shares once it is finished. */
  failure: unknown;
  hasEnded = false;
  private waiters: ((failure: unknown) => void)[] | undefined;

  constructor(
    readonly task: Task,
    readonly store: Store,
    /** Whether it is for a bean that a start has yet to come to, having begun with its arguments. */
    readonly implied = false,
  ) {}

  /** Gives its failure, if any, once it has ended. */
  ended(): Promise<unknown> {
    return new Promise((resolve) => (this.waiters ??= []).push(resolve));
  }

  announceEnd(failure: unknown): void {
    this.hasEnded = true;
    if (this.waiters) for (const wake of this.waiters) wake(failure);
  }
}

/** The beans of which there is one each: in a context, or in one instance of a scope. */
export class Store {
  private readonly instances: unknown[];
  private readonly builds: (Build | undefined)[];
  /** Made on the first question, as most contexts have no factory that could ask it. */
  private index: Map<unknown, number> | undefined;
  private sealed = false;
  private implying: { readonly task: Task; covers(node: Node): boolean } | undefined;

  constructor(size: number) {
    this.instances = new Array<unknown>(size).fill(ABSENT);
    this.builds = new Array<undefined>(size).fill(undefined);
  }

  /** The finished beans by node id, with `ABSENT` for the others. */
  get beans(): readonly unknown[] {
    return this.instances;
  }

  /** Whether its scope instance is closing, so that it takes no more beans. */
  get closing(): boolean {
    return this.sealed;
  }

  get(node: Node): unknown {
    return this.instances[node.id];
  }

  /** Whether a bean is finished or under way. */
  has(node: Node): boolean {
    return this.instances[node.id] !== ABSENT || this.buildOf(node) !== undefined;
  }

  buildOf(node: Node): Build | undefined {
    const { implying } = this;
    const build = this.builds[node.id];
    if (build || !implying?.covers(node) || this.instances[node.id] !== ABSENT) return build;
    return this.begin(node, new Build(implying.task, this, true));
  }

  /** Whether a bean has a `Build`, as opposed to being covered by `implyBuilds`. */
  isMarked(id: number): boolean {
    return this.builds[id] !== undefined;
  }

  /** Has some beans count as under way. Each gets its `Build` only if someone asks. */
  implyBuilds(task: Task, covers: (node: Node) => boolean): void {
    this.implying = { task, covers };
  }

  implyNoBuilds(): void {
    this.implying = undefined;
  }

  anyBuild(): Build | undefined {
    return this.builds.find(Boolean);
  }

  /** The id of the bean that an object is: a finished one, or one that a cycle has been given. */
  idOf(object: unknown): number | undefined {
    if (!this.index) {
      this.index = new Map();
      for (let id = 0; id < this.instances.length; id++) {
        const build = this.builds[id];
        this.note(build?.exposed ? build.early : this.instances[id], id);
      }
    }
    const id = this.index.get(object);
    if (id === undefined) return undefined;
    return this.instances[id] === object || this.builds[id]?.early === object ? id : undefined;
  }

  begin(node: Node, build: Build): Build {
    return (this.builds[node.id] = build);
  }

  /** Notes what a cycle is given for a bean that is not finished. */
  expose(node: Node, build: Build, reference: unknown): void {
    build.exposed = true;
    this.note((build.early = reference), node.id);
  }

  end(node: Node): void {
    this.builds[node.id] = undefined;
  }

  put(id: number, bean: unknown): void {
    this.instances[id] = bean;
    if (this.index) this.note(bean, id);
  }

  remove(node: Node): void {
    this.instances[node.id] = ABSENT;
  }

  seal(): void {
    this.sealed = true;
  }

  clear(): void {
    this.instances.fill(ABSENT);
    this.index = undefined;
  }

  // An object that is two beans counts as the first of them.
  private note(bean: unknown, id: number): void {
    if (this.index && isObject(bean) && this.idOf(bean) === undefined) this.index.set(bean, id);
  }
}
