import {
  Module,
  type DynamicModule,
  type ModuleMetadata,
  type NestApplicationOptions,
} from '@nestjs/common';
import type { Class } from '../../../src/container/definition/key.js';
import { BeanError, messageOf } from '../../../src/support/errors/bean-error.js';
import { errorFrom } from '../../../src/support/errors/problem.js';
import { didYouMean } from '../../../src/support/errors/suggest.js';
import { isObject } from '../../../src/support/values.js';
import { explainTwice } from '../../../src/container/wiring/explain.js';
import { Graph } from './graph.js';
import { scan, type Scanned } from '../internals.js';
import { nameOfToken, type Swap } from './model.js';
import type { ModuleSpec, SwapSpec } from '../specs.js';

/** A scanned graph, and the modules that `replaceModule` has replaced in it. */
interface ScanResult {
  readonly graph: Graph<Scanned>;
  readonly swapped: ReadonlySet<unknown>;
}

interface ScanCache {
  /** The scans of one list of modules, by the options that decide which modules Nest takes for the same. */
  readonly readings: Map<string, Promise<ScanResult>>;
  readonly next: WeakMap<object, ScanCache>;
}

const newCache = (): ScanCache => ({ readings: new Map(), next: new WeakMap() });
const readings = newCache();
const SWAPS = {};

/** The graph of some modules. Nest scans them once, however many tests use them. */
export async function graphFor(
  modules: readonly ModuleSpec[],
  swaps: readonly SwapSpec[],
  { moduleIdGeneratorAlgorithm, snapshot }: NestApplicationOptions = {},
): Promise<Graph<Scanned>> {
  const given = modules.map(({ module }) => module);
  let cache = readings;
  for (const key of [...given, SWAPS, ...swaps.flatMap((it) => [it.original, it.replacement])]) {
    if (!cache.next.has(key)) cache.next.set(key, newCache());
    cache = cache.next.get(key)!;
  }
  refuseDuplicateSwaps(swaps);
  const options = { moduleIdGeneratorAlgorithm, snapshot };
  const key = JSON.stringify(options);
  if (!cache.readings.has(key)) cache.readings.set(key, read(given, swaps, options));
  const { graph, swapped } = await cache.readings.get(key)!;
  const unused = swaps.find(({ original }) => !swapped.has(original));
  if (!unused) return graph;
  const name = nameOfToken(classOfModule(unused.original));
  const known = graph.moduleScan.moduleNodes.map(({ type }) => type.name);
  throw errorFrom({
    code: 'NO_SUCH_BEAN',
    headline: `Nothing imports the module ${name}.${didYouMean(name, known)}`,
    rows: [{ label: 'fixture', text: unused.fixture, site: unused.site }],
    advice: 'Name the class of a module that the application imports, or remove the fixture.',
  });
}

function refuseDuplicateSwaps(swaps: readonly SwapSpec[]): void {
  for (const { original } of swaps) {
    const twins = swaps.filter((other) => other.original === original);
    if (twins.length < 2) continue;
    throw errorFrom(explainTwice(`the module ${nameOfToken(classOfModule(original))}`, ...twins));
  }
}

async function read(
  given: readonly object[],
  swaps: readonly SwapSpec[],
  options: NestApplicationOptions,
): Promise<ScanResult> {
  const swapped = new Set<unknown>();
  const pairs = swaps.map(({ original, replacement }) => ({ original, replacement }));
  const swap = swaps.length > 0 ? await swapFor(pairs, swapped) : undefined;
  const moduleScan = await scan(rootFor(given), swap, options).catch((cause: unknown) => {
    if (cause instanceof BeanError) throw cause;
    const message = `Nest cannot read the modules: ${messageOf(cause)}`;
    throw new BeanError('INVALID_DEFINITION', message, { cause });
  });
  return { graph: await Graph.of(moduleScan), swapped };
}

function rootFor(given: readonly object[]): Class {
  const lists = given.map((it): ModuleMetadata => {
    const isModule =
      typeof it === 'function' || 'module' in it || 'then' in it || 'forwardRef' in it;
    return isModule ? { imports: [it as DynamicModule] } : it;
  });
  class RootTestModule {}
  Module({
    imports: lists.flatMap((it) => it.imports ?? []),
    providers: lists.flatMap((it) => it.providers ?? []),
    controllers: lists.flatMap((it) => it.controllers ?? []),
    exports: lists.flatMap((it) => it.exports ?? []),
  })(RootTestModule);
  return RootTestModule;
}

function classOfModule(definition: unknown): unknown {
  return (
    (typeof definition === 'object' && (definition as DynamicModule | null)?.module) || definition
  );
}

function pastForwardRef(entry: unknown): unknown {
  return isObject(entry) && typeof entry.forwardRef === 'function'
    ? (entry.forwardRef as () => unknown)()
    : entry;
}

function isGlobal(definition: unknown): boolean {
  const type = classOfModule(definition) as object;
  return !!((definition as DynamicModule).global ?? Reflect.getMetadata('__module:global__', type));
}

async function swapFor(
  given: readonly Pick<SwapSpec, 'original' | 'replacement'>[],
  swapped: Set<unknown>,
): Promise<Swap> {
  const rules = await Promise.all(
    given.map(async ({ original, replacement: promised }) => {
      const replacement = (await Promise.resolve(promised)) as Partial<DynamicModule>;
      const module = classOfModule(replacement) as object;
      const dynamic = typeof replacement === 'object' ? replacement : {};
      const imports = [
        ...((Reflect.getMetadata('imports', module) ?? []) as unknown[]),
        ...(dynamic.imports ?? []),
      ];
      const global = { ...dynamic, module, global: true };
      // A replacement may be, or import, the same class with other options.
      const spared = new Set<unknown>([
        replacement,
        global,
        ...imports.filter((it) => typeof it === 'object'),
      ]);
      return { original, replacement, global, spared };
    }),
  );
  const ruleFor = (entry: unknown, given = entry): (typeof rules)[number] | undefined =>
    rules.find(
      ({ original, spared }) =>
        (original === given || original === classOfModule(entry)) && !spared.has(given),
    );
  return {
    async imported(definition) {
      const entry: unknown = await pastForwardRef(await definition);
      const rule = ruleFor(entry, definition);
      if (!rule) return undefined;
      swapped.add(rule.original);
      // Those who relied on a global module have no import through which to see its replacement.
      return isGlobal(entry) && !isGlobal(rule.replacement) ? rule.global : rule.replacement;
    },
    exported: (entry) => classOfModule(ruleFor(pastForwardRef(entry))?.replacement) ?? entry,
  };
}
