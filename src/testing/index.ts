export type { ClockOptions, FakeClock } from './clock.js';
export type { Fixture, FixtureSetup, OverriddenBean, ReplaceOptions } from './fixture.js';
export type { ContextTest } from './test-types.js';
export type { DeepMocks, MockFixture } from './double-types.js';
export type { DeepMock, DeepSpy, ShallowMock, UntypedMock } from './mock-types.js';
export type {
  Fixtures,
  NoFixtures,
  PlainMocks,
  SharedOptions,
  TestOptions,
  TestValues,
} from './options.js';
export { replaceBean } from './replace-bean.js';
export { openContext, withContext, type OpenContext } from './with-context.js';
export { noLeaks } from './no-leaks.js';
export { noNetwork } from './no-network.js';
export { recordEvents, type RecordedEvents } from './record-events.js';
export { wrapBean } from './wrap-bean.js';
export { verifyWiring } from './verify-wiring.js';
export { TestConfiguration } from './test-configuration.js';
