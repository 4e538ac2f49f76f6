import type { Row } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';

/** A bean, as a message names it. */
export interface Observed {
  readonly name: string;
  readonly site?: Site | undefined;
  /** Set by a container that is not beanbed's own. */
  origin?(): Origin;
}

/** The chain from a fixture to a bean, and a sentence on how a test can do without the bean. */
export interface Origin {
  readonly rows: readonly Row[];
  readonly advice: string;
}

/** Is told whose code a container runs, and what that made. It changes neither. */
export interface Observer {
  /** Calls a constructor, a factory or a callback of a bean. */
  run<R>(bean: Observed, code: () => R): R;
  /** Hears of an instance, before any of its callbacks runs. */
  made(bean: Observed, instance: unknown): void;
}
