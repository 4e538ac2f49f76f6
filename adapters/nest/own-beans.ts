import { bean, type ConfigEntry } from '../../src/container/definition/bean.js';
import type { Dependency } from '../../src/container/definition/dependency.js';
import { brandOf, isClass, labelOf } from '../../src/container/definition/key.js';
import { containerDriver } from '../../src/testing/container-driver.js';
import type { Application, DriverOptions } from '../../src/testing/driver.js';
import type { Override } from '../../src/container/wiring/graph.js';
import type { OwnKeys } from './plan/wiring.js';

const INJECT_HELPER = 'inject of the fixture ';

/** Whether a bean is only there to fetch an entry of a replacement's `inject`. */
export function isInjectHelper(name: string): boolean {
  return name.startsWith(INJECT_HELPER);
}

/** Whether an entry of `inject` is one that only beanbed understands, such as `optional()` or `property()`. */
export function isBeanbedDependency(entry: unknown): boolean {
  return brandOf(entry) === 'dependency' || (typeof entry === 'function' && !isClass(entry));
}

/** The container of beanbed's own beans beside a Nest application. */
export interface OwnBeans {
  readonly application: Application;
  /** The overrides on its beans, those of `autoMock` too. */
  readonly overrides: readonly Override[];
  readonly keys: OwnKeys;
}

/** Opens that container. `replacements` are the overrides of Nest's providers, which may inject its beans through `optional()` and the like. */
export async function openOwnBeans(
  driverOptions: DriverOptions,
  config: readonly ConfigEntry[],
  given: readonly Override[],
  replacements: readonly Override[],
): Promise<OwnBeans> {
  const nameOf: OwnKeys = (override, index) => {
    const entry = override.source!.inject![index];
    const position = replacements.indexOf(override);
    return isBeanbedDependency(entry) && position >= 0
      ? `${INJECT_HELPER}${override.fixture} (${position}, ${index})`
      : undefined;
  };
  const helpers = replacements.flatMap((override) =>
    (override.source?.inject ?? []).flatMap((entry, index) => {
      const name = nameOf(override, index);
      // The value is wrapped in an array, so that it may be undefined and is not closed a second time.
      const options = { inject: [entry], factory: (value: unknown) => [value] };
      return name ? bean<unknown, Dependency[]>(name, options) : [];
    }),
  );
  const overrides = [...given];
  const { autoMock } = driverOptions;
  const application = await containerDriver.open({
    options: { ...driverOptions.options, config: [...config, ...helpers] },
    onCleanup: driverOptions.onCleanup,
    overrides: given,
    requests: [],
    validateAll: driverOptions.validateAll,
    inspection: driverOptions.inspection,
    autoMock:
      autoMock &&
      (async (key) => {
        const added = await autoMock(key);
        overrides.push(...added);
        return added;
      }),
  });
  return { application, overrides, keys: nameOf };
}

/** The keys of some overrides that none of beanbed's own beans has or asks for. Nothing is built to tell. */
export async function unknownToOwnBeans(
  driverOptions: DriverOptions,
  config: readonly ConfigEntry[],
  overrides: readonly Override[],
): Promise<unknown[]> {
  const options = { ...driverOptions.options, lazy: true };
  const plain = {
    ...driverOptions,
    options,
    validateAll: false,
    autoMock: undefined,
    inspection: undefined,
  };
  const { context } = (await openOwnBeans(plain, config, [], [])).application;
  const wanted = context
    .describe()
    .beans.flatMap(({ dependencies }) => dependencies.map(({ wants }) => wants));
  const isKnown = ({ key, name }: Override): boolean =>
    name !== undefined ||
    context.containsBean(key) ||
    wanted.includes(typeof key === 'string' ? key : labelOf(key)) ||
    overrides.some(({ source }) => source?.inject?.includes(key));
  return overrides.filter((it) => !isKnown(it)).map(({ key }) => key);
}

/** Whether an override has added a bean there which no other bean asks for. */
export function isUnusedAddition({ application }: OwnBeans, override: Override): boolean {
  const name = application.targetOf(override)?.added;
  if (name === undefined) return false;
  const { beans } = application.context.describe();
  return !beans.some(({ dependencies }) => dependencies.some(({ beans }) => beans.includes(name)));
}
