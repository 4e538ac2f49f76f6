import type { Decorator } from '../../container/decorators/apply.js';
import { component, type ConfigurationOptions } from '../../container/decorators/components.js';

/** A `@Configuration` that no scan picks up: only the tests that list it get it. */
export function TestConfiguration(options?: string | ConfigurationOptions): Decorator {
  return component(TestConfiguration, 'TestConfiguration', options);
}
