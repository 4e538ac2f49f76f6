import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { TestProject, TestSpecification, Vitest } from 'vitest/node';
import { BeanError, messageOf } from '../../src/support/errors/bean-error.js';
import { withSlashes } from '../../src/support/host.js';
import { Graph, reaches, type TestInputs } from './graph.js';

/** The private members of Vitest that select tests. It has no public API for adding to the selection. */
interface Internals {
  readonly specifications?: {
    filterTestsBySource?: (all: TestSpecification[]) => Promise<TestSpecification[]>;
  };
  readonly watcher?: {
    readonly changedTests?: Set<string>;
    readonly invalidates: Set<string>;
    scheduleRerun?(trigger: string): void;
  };
}

// Vitest calls the plugin once per project that lists it, but the hooks must be installed only once.
const served = new WeakSet<object>();

/**
 * A plugin with which watch mode, `related` and `--changed` follow the files that scans, property
 * sources and XML configuration read.
 */
export default function beanbed(): { name: string; configureVitest(context: object): void } {
  return {
    name: 'beanbed',
    configureVitest(context) {
      const { vitest } = context as { vitest: Vitest };
      const { specifications, watcher } = vitest as unknown as Internals;
      const filter = specifications?.filterTestsBySource?.bind(specifications);
      if (!specifications || !filter || !watcher?.changedTests || !watcher.scheduleRerun) {
        throw new BeanError(
          'UNSUPPORTED_VERSION',
          `beanbed/vitest-plugin cannot add to the tests that Vitest ${vitest.version} picks. Update beanbed, or use forceRerunTriggers in place of the plugin.`,
        );
      }
      if (served.has(vitest.vite)) return;
      served.add(vitest.vite);
      specifications.filterTestsBySource = async (all) => {
        const picked = new Set(await filter(all));
        // With --changed, Vitest's own filter has just filled in `config.related`.
        const changed = vitest.config.related?.map(withSlashes) ?? [];
        const others = changed.length > 0 ? all.filter((test) => !picked.has(test)) : [];
        for (const test of await affected(others, changed)) picked.add(test);
        if (vitest.config.watch) watchInputs(vitest, await reachOf(all));
        return all.filter((test) => picked.has(test));
      };
      if (vitest.config.watch) rerunOnChange(vitest, watcher as Required<typeof watcher>);
    },
  };
}

function rerunOnChange(vitest: Vitest, watcher: Required<NonNullable<Internals['watcher']>>): void {
  const changed = new Set<string>();
  async function rerun(): Promise<void> {
    const tests = await vitest.globTestSpecifications();
    const paths = [...changed];
    changed.clear();
    const reach = await reachOf(tests);
    watchInputs(vitest, reach);
    for (const path of paths) {
      const hit = tests.filter((test) => reaches(reach.get(test)!, path));
      if (hit.length === 0) continue;
      watcher.invalidates.add(path);
      for (const { moduleId } of hit) watcher.changedTests.add(moduleId);
      watcher.scheduleRerun(path);
    }
  }
  const note = (file: string): void => {
    const path = withSlashes(file);
    if (!mayBeInput(vitest, path)) return;
    const isFirst = changed.size === 0;
    changed.add(path);
    if (!isFirst) return;
    rerun().catch((error: unknown) => {
      changed.clear();
      vitest.logger.error(`beanbed cannot tell which tests read ${path}: ${messageOf(error)}`);
    });
  };
  for (const event of ['add', 'change', 'unlink'] as const) vitest.vite.watcher.on(event, note);
}

// Ignores reports and node_modules: a test with unknown inputs would otherwise be rerun by its own report.
function mayBeInput({ config }: Vitest, path: string): boolean {
  const { outputFile, coverage, root } = config;
  const reports = typeof outputFile === 'string' ? [outputFile] : Object.values(outputFile ?? {});
  return ![...reports, coverage.reportsDirectory, 'node_modules'].some((report) =>
    `${path}/`.startsWith(`${withSlashes(resolve(root, report))}/`),
  );
}

// Vite watches only its root, and the modules that it has loaded.
function watchInputs(vitest: Vitest, reach: Map<TestSpecification, TestInputs>): void {
  const paths = [...reach.values()].flatMap(({ inputs, files }) => [
    ...files,
    ...[...inputs].flatMap(({ folder }) => folder ?? []),
  ]);
  const outside = paths.filter((path) => !`${path}/`.startsWith(`${vitest.config.root}/`));
  vitest.vite.watcher.add([...new Set(outside)].filter((path) => existsSync(path)));
}

async function affected(
  tests: TestSpecification[],
  changed: readonly string[],
): Promise<TestSpecification[]> {
  const reach = await reachOf(tests);
  return tests.filter((test) => changed.some((path) => reaches(reach.get(test)!, path)));
}

async function reachOf(tests: TestSpecification[]): Promise<Map<TestSpecification, TestInputs>> {
  const graphs = new Map<TestProject, Graph>();
  const reach = new Map<TestSpecification, TestInputs>();
  for (const test of tests) {
    const { project, moduleId } = test;
    if (!graphs.has(project)) graphs.set(project, graphOf(project));
    reach.set(test, await graphs.get(project)!.reachOf([moduleId, ...project.config.setupFiles]));
  }
  return reach;
}

function graphOf({ vite }: TestProject): Graph {
  return new Graph(async (specifier, importer) => {
    const resolved = await vite.pluginContainer
      .resolveId(specifier, importer, { ssr: true })
      .catch(() => undefined);
    const path = resolved?.id.replace(/\?.*/s, '');
    return path && isAbsolute(path) && existsSync(path) ? withSlashes(path) : undefined;
  });
}
