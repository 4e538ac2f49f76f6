import { checkOptions } from '../errors/options.js';
import { runAsync } from '../support/routine.js';
import type { ApplicationContext } from './application-context.js';
import { CONTEXT_RULES, type ContextOptions } from './options.js';
import { configure } from './planning/configure.js';
import { prepareContext } from './planning/prepare.js';

/** Checks the wiring of a configuration, then builds and initialises its singletons. */
export async function createContext(options: ContextOptions = {}): Promise<ApplicationContext> {
  checkOptions('createContext()', options, CONTEXT_RULES);
  const { context, roots } = prepareContext(await runAsync(configure(options)));
  await context.start(roots);
  return context;
}
