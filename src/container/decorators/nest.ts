// Reads the metadata of Nest's `@Inject` and `@Module`, so that beanbed's own container never silently ignores it.
import './other-polyfill.js';
import 'reflect-metadata/lite';
import { lineageOf, type Class } from '../definition/key.js';
import type { NestInject } from '../definition/need.js';
import { NONE } from '../../support/values.js';

const PARAMETERS = 'self:paramtypes';
const PROPERTIES = 'self:properties_metadata';
const OPTIONAL_PARAMETERS = 'optional:paramtypes';
const OPTIONAL_PROPERTIES = 'optional:properties_metadata';
const MODULE_LISTS = ['imports', 'providers', 'controllers', 'exports'];

function ownList<T>(name: string, type: Class): readonly T[] {
  const list: unknown = Reflect.getOwnMetadata(name, type);
  return Array.isArray(list) ? (list as T[]) : NONE;
}

/** The `@Inject` on each parameter of the constructor that a class declares itself, if it has any. */
export function nestParameters(type: Class): (NestInject | undefined)[] | undefined {
  const entries = ownList<{ index: number; param: unknown }>(PARAMETERS, type);
  if (entries.length === 0) return undefined;
  // Nest starts a subclass's list with its base's entries, which describe another constructor.
  const inherited = lineageOf(type)
    .slice(1)
    .filter((base) => base.prototype !== type.prototype)
    .flatMap((base) => ownList(PARAMETERS, base));
  const optional = ownList<number>(OPTIONAL_PARAMETERS, type);
  const parameters: NestInject[] = [];
  for (const entry of entries) {
    // A bare `@Inject()` may record no token, and then means the parameter's type.
    if (inherited.includes(entry) || entry.param === undefined) continue;
    parameters[entry.index] = { token: entry.param, optional: optional.includes(entry.index) };
  }
  return parameters;
}

/** The properties with `@Inject` that instances of a class have, inherited ones too. */
export function nestProperties(type: Class): readonly [string | symbol, NestInject][] {
  if (!Reflect.hasMetadata(PROPERTIES, type)) return NONE;
  const lineage = lineageOf(type).toReversed();
  const optional = lineage.flatMap((owner) => ownList(OPTIONAL_PROPERTIES, owner));
  const entries = lineage
    .flatMap((owner) => ownList<{ key: string | symbol; type: unknown }>(PROPERTIES, owner))
    .map(({ key, type: token }) => [key, { token, optional: optional.includes(key) }] as const);
  return [...new Map(entries)];
}

/** Whether a class has `@Inject` on a parameter or property of its own. */
export function hasNestInject(type: Class): boolean {
  return Reflect.hasOwnMetadata(PARAMETERS, type) || Reflect.hasOwnMetadata(PROPERTIES, type);
}

/** Whether a class has a `@Module` that lists anything. `@Module({})` records no metadata, so it is not detected. */
export function isNestModule(type: Class): boolean {
  return MODULE_LISTS.some((name) => ownList(name, type) !== NONE);
}

/** The token of an `@Inject`, with any `forwardRef` resolved. `undefined` if its target is not defined yet. */
export function tokenOf({ token }: NestInject): unknown {
  const reference = (token as { forwardRef?: unknown } | null | undefined)?.forwardRef;
  if (typeof token !== 'object' || typeof reference !== 'function') return token;
  try {
    return (reference as () => unknown)();
  } catch {
    return undefined;
  }
}
