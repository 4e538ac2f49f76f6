import type { ApplicationContext } from '../context/application-context.js';
import type { ContextOptions } from '../context/options.js';
import { fixedProperties } from '../context/properties.js';
import { flatten } from '../environment/properties.js';
import { BeanError } from '../errors/bean-error.js';
import { ignore } from '../support/values.js';
import type { TestOptions } from './options.js';
import { finishAll, Session } from './session.js';

/** One `shared` option, with what it takes from the options beside it. */
export interface SharedSpec {
  readonly given: ContextOptions;
  readonly options: ContextOptions;
  /** What tells apart two uses of the same `shared` object. */
  readonly variant: string;
  readonly outer: SharedSpec | undefined;
}

/** The shared context that `options` ask for, inside `outer`. */
export function sharedSpec(
  { shared, ...beside }: TestOptions,
  outer?: SharedSpec,
): SharedSpec | undefined {
  if (!shared) return outer;
  const { profiles, env, parent, propertyFiles } = beside;
  // A function is there to read from the shared context, so it cannot run before that starts.
  const properties = fixedProperties(beside.properties);
  return {
    given: shared,
    options: {
      profiles,
      properties,
      propertyFiles,
      env,
      parent,
      callbackTimeout: SHARED_CALLBACK_TIMEOUT,
      ...shared,
    },
    variant: JSON.stringify([profiles, [...flatten(properties ?? {})], propertyFiles, env]),
    outer,
  };
}

const SHARED_CALLBACK_TIMEOUT = 60_000;

interface Started {
  readonly spec: SharedSpec;
  readonly outer: Started | undefined;
  readonly owner: unknown;
  readonly context: Promise<ApplicationContext>;
  close(): Promise<void>;
}

/** The shared contexts of one test file. Each starts once, and a failure to start is final. */
export class SharedContexts {
  private started: Started[] = [];

  /** The context for a spec. `owner` is what `close` has to be given, if this call starts it. */
  get(spec: SharedSpec, owner?: unknown): Promise<ApplicationContext> {
    return this.find(spec, owner).context;
  }

  /** Closes the contexts that `owner` started and those inside them, innermost first. */
  close(owner?: unknown): Promise<void> {
    const ends = (entry: Started | undefined): boolean =>
      !!entry && (entry.owner === owner || ends(entry.outer));
    const ending = this.started.filter(ends).reverse();
    this.started = this.started.filter((entry) => !ends(entry));
    return finishAll(ending.map((entry) => entry.close));
  }

  private find(spec: SharedSpec, owner: unknown): Started {
    const outer = spec.outer && this.find(spec.outer, owner);
    const known = this.started.find(
      (entry) =>
        entry.spec.given === spec.given &&
        entry.spec.variant === spec.variant &&
        entry.spec.options.parent === spec.options.parent &&
        entry.outer === outer,
    );
    if (known) return known;
    const session = new Session(
      spec.options,
      outer && ((): Promise<ApplicationContext> => outer.context),
    );
    let failed = false;
    const context = session.open().then(
      (values) => values.context,
      async (error: BeanError) => {
        failed = true;
        await outer?.context;
        const message = `The shared context failed to start, and is not tried again.\n\n${error.message}`;
        throw new BeanError(error.code, message, {
          cause: error.cause ?? error,
          problems: error.problems,
        });
      },
    );
    context.catch(ignore);
    const entry = {
      spec,
      outer,
      owner,
      context,
      close: async (): Promise<void> => (failed ? undefined : session.close()),
    };
    this.started.push(entry);
    return entry;
  }
}
