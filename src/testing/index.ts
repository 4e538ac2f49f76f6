export type { ClockOptions, FakeClock } from './clock.js';
export type { Fixture, FixtureSetup, OverriddenBean, ReplaceOptions } from './fixture.js';
export type { ContextTest } from './context-test.js';
export type { Fixtures, NoFixtures, PlainMocks, TestOptions, TestValues } from './options.js';
export { replaceBean } from './replace-bean.js';
export { openContext, withContext, type OpenContext } from './with-context.js';
export { recordEvents, type RecordedEvents } from './record-events.js';
export { verifyWiring } from './verify-wiring.js';
export { TestConfiguration } from './test-configuration.js';
