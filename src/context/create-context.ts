import { checkOptions } from '../errors/options.js';
import { runAsync } from '../support/routine.js';
import type { ApplicationContext } from './application-context.js';
import { CONTEXT_RULES, type ContextOptions } from './options.js';
import { configure, prepareContext } from './prepare.js';

/** Checks the wiring of a configuration, then builds and initialises its singletons. */
export async function createContext(options: ContextOptions = {}): Promise<ApplicationContext> {
  checkOptions('createContext()', options, CONTEXT_RULES);
  const { context, roots } = prepareContext(options, await runAsync(configure(options)));
  await context.start(roots);
  return context;
}
