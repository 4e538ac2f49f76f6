// The hooks through which `noLeaks()` and `noNetwork()` learn which bean's code is running.
import type { Row } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';

/** The details of a bean that an error message needs. */
export interface Observed {
  readonly name: string;
  readonly site?: Site | undefined;
  /** Explains why the bean was built. Set only by other containers' drivers, such as Nest's. */
  origin?(): Origin;
}

/** The dependency path from a fixture to a bean, and advice on how a test can avoid building the bean. */
export interface Origin {
  readonly rows: readonly Row[];
  readonly advice: string;
}

/** Is notified when a container runs a bean's code or creates an instance. It changes neither. */
export interface Observer {
  /** Calls a constructor, a factory or a callback of a bean. */
  run<R>(bean: Observed, code: () => R): R;
  /** Receives each new instance, before any of its lifecycle callbacks runs. */
  made(bean: Observed, instance: unknown): void;
}
