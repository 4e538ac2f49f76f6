import { checkOptions } from '../../support/errors/options.js';
import { startFor } from '../plans/index.js';
import { runAsync } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import type { ApplicationContext } from './application-context.js';
import { CONTEXT_RULES, type ContextOptions } from './options.js';
import { contextFor, readConfiguration } from './prepare.js';

/** Checks the wiring of a configuration, then builds and initialises its singletons. */
export async function createContext(options: ContextOptions = {}): Promise<ApplicationContext> {
  checkOptions('createContext()', options, CONTEXT_RULES);
  const startOptions = {
    overrides: NONE,
    requests: NONE,
    lazy: options.lazy ?? false,
    validateAll: false,
  };
  const start = startFor(await runAsync(readConfiguration(options)), startOptions);
  const context = contextFor(start, options);
  await context.start(start.roots);
  return context;
}
