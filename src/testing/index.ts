export type { ClockOptions, FakeClock } from './clock/clock.js';
export type { Fixture, FixtureSetup, OverriddenBean, ReplaceOptions } from './fixture.js';
export type { ContextTest } from './session/test-types.js';
export type { DeepMocks, MockFixture } from './doubles/double-types.js';
export type { DeepMock, DeepSpy, ShallowMock, UntypedMock } from './doubles/mock-types.js';
export type {
  Fixtures,
  NoFixtures,
  PlainMocks,
  SharedOptions,
  TestOptions,
  TestValues,
} from './session/options.js';
export { replaceBean } from './overrides/replace-bean.js';
export { openContext, withContext, type OpenContext } from './session/with-context.js';
export { noLeaks } from './leaks/no-leaks.js';
export { noNetwork } from './network/no-network.js';
export { recordEvents, type RecordedEvents } from './session/record-events.js';
export { wrapBean } from './overrides/wrap-bean.js';
export { verifyWiring } from './session/verify-wiring.js';
export { TestConfiguration } from './session/test-configuration.js';
