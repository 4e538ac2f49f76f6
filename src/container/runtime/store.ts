import { isObject } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import type { Task } from './tasks.js';

/** Marks a bean that has no instance. */
export const ABSENT: unique symbol = Symbol.for('beanbed.absent');

/** The record of a singleton or scoped bean that a task is currently creating. */
export class Build {
  /** The instance, once it is constructed. */
  early: unknown = ABSENT;
  /** Whether the instance has been injected somewhere before it was finished. */
  exposed = false;
  /** The error of a failed dependency that this bean already received. The bean fails with it when it finishes. */
  failure: unknown;
  hasEnded = false;
  private waiters: ((failure: unknown) => void)[] | undefined;

  constructor(
    readonly task: Task,
    readonly store: Store,
    /** Whether start-up is still building the bean's arguments, and has not reached the bean itself. */
    readonly implied = false,
  ) {}

  /** Resolves when the build ends, with its error if it failed. */
  ended(): Promise<unknown> {
    return new Promise((resolve) => (this.waiters ??= []).push(resolve));
  }

  announceEnd(failure: unknown): void {
    this.hasEnded = true;
    if (this.waiters) for (const wake of this.waiters) wake(failure);
  }
}

/** The instance cache of a context's singletons, or of the beans in one scope instance. */
export class Store {
  private readonly instances: unknown[];
  private readonly builds: (Build | undefined)[];
  /** Maps instances to node ids. Built on the first `idOf` call, as most contexts have no factory that needs it. */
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

  /** Whether a bean has a `Build`, as opposed to being covered by `treatAsInCreation`. */
  hasBuildRecord(id: number): boolean {
    return this.builds[id] !== undefined;
  }

  /** Treats the beans that `covers` accepts as in creation. `buildOf` creates their `Build` on demand. */
  treatAsInCreation(task: Task, covers: (node: Node) => boolean): void {
    this.implying = { task, covers };
  }

  implyNoBuilds(): void {
    this.implying = undefined;
  }

  anyBuild(): Build | undefined {
    return this.builds.find(Boolean);
  }

  /** The node id for an object that is a finished bean, or an early reference injected in a cycle. */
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

  /** Records the early reference that a circular dependency receives for an unfinished bean. */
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

  // An object registered as two beans keeps the id of the first.
  private note(bean: unknown, id: number): void {
    if (this.index && isObject(bean) && this.idOf(bean) === undefined) this.index.set(bean, id);
  }
}
