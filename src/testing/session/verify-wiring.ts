import type { ApplicationContext } from '../../container/context/application-context.js';
import type { ContextDescription } from '../../container/wiring/description.js';
import { checkTestOptions, type TestOptions } from './options.js';
import { Session } from './session.js';
import { sharedSpec } from './shared.js';

/**
 * Checks a configuration without constructing anything, lazy beans, prototypes and lookups included.
 * Rejects with all its problems, or resolves to its description.
 */
export async function verifyWiring(options: TestOptions): Promise<ContextDescription> {
  checkTestOptions('verifyWiring()', options);
  const shared = sharedSpec(options);
  let parent: ApplicationContext | undefined;
  const verifyShared =
    shared &&
    (async (): Promise<ApplicationContext> =>
      (parent = await new Session(shared.options).verify()));
  try {
    return (await new Session(options, verifyShared).verify()).describe();
  } finally {
    // A `properties` function may have fetched a bean of the shared context, which must then be destroyed.
    await parent?.close();
  }
}
