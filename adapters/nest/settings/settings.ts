// Brings a test's `env` and `properties` to the providers of @nestjs/config, which is not imported.
import type { Class } from '../../../src/container/definition/key.js';
import { leavesOf, type Properties } from '../../../src/container/environment/properties.js';
import { lineageOf } from '../../../src/support/classes.js';
import { isObject, type Callable, type Indexable } from '../../../src/support/values.js';
import type { Graph } from '../graph/graph.js';
import type { TestContainer } from '../internals.js';
import { declaresAny, type ProviderNode } from '../graph/model.js';

/** Variables by name. `undefined` unsets one. */
export type Env = Readonly<Record<string, string | undefined>>;

type Path = readonly string[];
type Setting = readonly [path: Path, value: unknown];

const pathOf = (key: string): Path => key.split(/[.[\]]+/).filter(Boolean);
const startsWith = (path: Path, start: Path): boolean => start.every((it, at) => it === path[at]);

/** A copy of `target` with another value at a path. The application's own objects may be constants. */
function withValue(target: unknown, [name, ...rest]: Path, value: unknown): unknown {
  if (name === undefined) return value;
  const source = isObject(target) ? target : {};
  const blank = (
    Array.isArray(source) ? [] : Object.create(Reflect.getPrototypeOf(source))
  ) as object;
  const inner = withValue(Object.hasOwn(source, name) ? source[name] : undefined, rest, value);
  const field = { value: inner, enumerable: true, writable: true, configurable: true };
  return Object.defineProperty(Object.assign(blank, source), name, field);
}

/** What is at a path, with the settings on top that are at it, below it or above it. */
function overlay(real: unknown, at: Path, settings: readonly Setting[]): unknown {
  let result = real;
  for (const [path, value] of settings) {
    if (startsWith(path, at)) result = withValue(result, path.slice(at.length), value);
    else if (startsWith(at, path))
      result = at
        .slice(path.length)
        .reduce((it, name) => (it as Indexable | undefined)?.[name], value);
  }
  return result;
}

/** The name that `registerAs()` has given a factory. */
function namespaceOf({ providerKind, recipe }: ProviderNode): unknown {
  return providerKind === 'factory' && (recipe as Indexable).PARTIAL_CONFIGURATION_KEY;
}

function isConfigService(node: ProviderNode): boolean {
  return (
    declaresAny(node, ['getOrThrow']) &&
    lineageOf(node.recipe as Class).some(({ name }) => name === 'ConfigService')
  );
}

/** Whether `properties` reach a node. */
export function holdsSettings(_: Graph, node: ProviderNode): boolean {
  return typeof namespaceOf(node) === 'string' || isConfigService(node);
}

/** What puts properties on top of a `ConfigService` or a `registerAs()` object, as soon as that is made. */
export function adjusterFor(
  node: ProviderNode,
  properties: Properties,
): (instance: unknown) => unknown {
  const all = Array.from(leavesOf(properties), ([key, value]): Setting => [pathOf(key), value]);
  const namespace = namespaceOf(node);
  if (typeof namespace === 'string') return (object) => overlay(object, pathOf(namespace), all);
  return (service) => {
    const { get, set } = service as Record<'get' | 'set', Callable>;
    let settings = all;
    const method = (value: Callable): PropertyDescriptor => ({
      value,
      writable: true,
      configurable: true,
    });
    return Object.defineProperties(service, {
      get: method(function (key, ...rest) {
        const real = get.call(this, key, ...rest);
        return typeof key === 'string' ? overlay(real, pathOf(key), settings) : real;
      }),
      // A value that the application or the test sets later wins.
      set: method(function (key, value) {
        const result = set.call(this, key, value);
        if (typeof key === 'string') settings = [...settings, [pathOf(key), value]];
        return result;
      }),
    });
  };
}

/** The variables of `env` for which `ConfigService` has another value, validated when `forRoot()` was called. */
export function validatedOtherwise(graph: Graph, testContainer: TestContainer, env: Env): string[] {
  return graph.select(isConfigHost).flatMap((node) => {
    const host = testContainer.singleton(node)?.[0];
    return Object.keys(env).filter((name) => {
      const value = isObject(host) ? validatedIn(host, name) : undefined;
      return value !== undefined && `${value as string}` !== env[name];
    });
  });
}

function isConfigHost(_: Graph, { moduleNode, providerKind }: ProviderNode): boolean {
  return moduleNode.type.name === 'ConfigHostModule' && providerKind === 'factory';
}

function validatedIn(host: Indexable, name: string): unknown {
  // Up to @nestjs/config 4 they are a record. Later they are under a symbol, in an object that looks them up.
  const symbol = Object.getOwnPropertySymbols(host).find(
    ({ description }) => description === 'PROCESS_ENV_VALIDATED',
  );
  if (symbol) return (host[symbol] as { resolve(name: string): Indexable }).resolve(name).value;
  return (host._PROCESS_ENV_VALIDATED as Indexable | undefined)?.[name];
}
