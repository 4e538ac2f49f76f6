// Remembers the modules that a test file imported, and restores them for a component scan. A scan loads its files when
// a test runs. By then `resetModules` may have emptied the runner's module registry, and reloading a file would create
// different classes from those that the test file imported.
import { withSlashes } from './host.js';
import { globalSingleton } from './symbols.js';

/** A module, as Jest or Vitest keeps it. Only Vitest has a `promise`. */
interface Entry {
  exports?: unknown;
  promise?: unknown;
  evaluated?: boolean;
}

interface Registry {
  /** Values that identify the current test file, since several files may share one global object. */
  readonly owner: readonly unknown[];
  paths(): Iterable<string>;
  get(path: string): Entry | undefined;
  restore(path: string, earlier: Entry): void;
}

interface VitestWorker {
  readonly filepath?: string;
  readonly ctx?: unknown;
  readonly moduleCache?: Map<string, Entry>;
  readonly evaluatedModules?: { readonly idToModuleMap: Map<string, Entry> };
}

interface Imports {
  readonly owner: readonly unknown[];
  readonly modules: Map<string, Entry>;
  /** Set after a module reset or a scan. Modules loaded from then on are not the test file's own imports. */
  closed: boolean;
}

const state = globalSingleton<{ imports?: Imports; due?: boolean }>('imports', () => ({}));

function vitestRegistry(worker: VitestWorker): Registry | undefined {
  const modules = worker.evaluatedModules?.idToModuleMap ?? worker.moduleCache;
  if (!modules) return undefined;
  return {
    owner: [worker.ctx, worker.filepath],
    paths: () => modules.keys(),
    get(path) {
      const { exports, promise } = (modules.has(path) && modules.get(path)) || {};
      return exports && promise ? { exports, promise } : undefined;
    },
    restore: (path, earlier) =>
      void Object.assign(modules.get(path) ?? {}, earlier, { evaluated: true }),
  };
}

function jestRegistry(): Registry {
  return {
    owner: [],
    paths: () => Object.keys(require.cache),
    get: (path) => require.cache[path],
    restore(path, earlier) {
      // Jest's `require.cache` accepts no new entries, so load the file and then swap its exports.
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- this is Jest's.
      require(path);
      const entry = require.cache[path];
      if (entry) entry.exports = earlier.exports;
    },
  };
}

function runnerRegistry(): Registry | undefined {
  const worker = (globalThis as { __vitest_worker__?: VitestWorker }).__vitest_worker__;
  if (worker) return vitestRegistry(worker);
  const isJest = typeof __filename === 'string' && Symbol.for('jest-native-promise') in globalThis;
  return isJest ? jestRegistry() : undefined;
}

function importsIn({ owner }: Registry): Imports {
  if (!state.imports?.owner.every((part, index) => part === owner[index]))
    state.imports = { owner, modules: new Map(), closed: false };
  return state.imports;
}

/** Remembers the modules that the test file has loaded so far. */
export function noteImports(): void {
  const registry = runnerRegistry();
  const imports = registry && importsIn(registry);
  if (!imports || imports.closed) return;
  const [first] = imports.modules;
  imports.closed = first !== undefined && registry.get(first[0])?.exports !== first[1].exports;
  if (imports.closed) return;
  for (const path of registry.paths()) {
    if (imports.modules.has(path) || path.includes('node_modules')) continue;
    const entry = registry.get(path);
    if (entry) imports.modules.set(path, entry);
  }
}

/** Schedules a single `noteImports` call for when the current module has finished evaluating. */
export function noteImportsSoon(): void {
  if (state.due) return;
  state.due = true;
  void Promise.resolve().then(() => {
    state.due = false;
    noteImports();
  });
}

/** Restores the test file's modules that a reset removed from the registry, if `needed` lists their paths. */
export function restoreImports(needed: () => ReadonlySet<string>): void {
  const registry = runnerRegistry();
  if (!registry) return;
  noteImports();
  const imports = importsIn(registry);
  imports.closed = true;
  const dropped = [...imports.modules].filter(([path]) => !registry.get(path));
  if (dropped.length === 0) return;
  const paths = needed();
  for (const [path, earlier] of dropped)
    if (paths.has(withSlashes(path))) registry.restore(path, earlier);
}

/** Whether the runner has a module under exactly this path. */
export function isImported(path: string): boolean {
  return runnerRegistry()?.get(path) !== undefined;
}

noteImportsSoon();
