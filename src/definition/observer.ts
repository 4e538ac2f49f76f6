import type { Site } from '../errors/site.js';

/** A bean, as a message names it. */
export interface Observed {
  readonly name: string;
  readonly site?: Site | undefined;
}

/** Is told whose code a container runs, and what that made. It changes neither. */
export interface Observer {
  /** Calls a constructor, a factory or a callback of a bean. */
  run<R>(bean: Observed, code: () => R): R;
  /** Hears of an instance, before any of its callbacks runs. */
  made(bean: Observed, instance: unknown): void;
}
