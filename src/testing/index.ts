export type { Fixture, FixtureSetup, OverriddenBean, ReplaceOptions } from './fixture.js';
export type { Fixtures, TestOptions, TestValues } from './options.js';
export { replaceBean } from './replace-bean.js';
export { openContext, withContext, type OpenContext } from './with-context.js';
