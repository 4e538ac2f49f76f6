import { contextFor, readConfiguration } from '../container/context/prepare.js';
import { bindingProblems } from '../container/context/properties.js';
import { runtimeOf } from '../container/context/standard-context.js';
import { A_KEY, isClass } from '../container/definition/key.js';
import type { BeanError } from '../support/errors/bean-error.js';
import { checkValue, invalidOption } from '../support/errors/options.js';
import { teardownError } from '../support/errors/teardown.js';
import { startFor, unprovidedBy } from '../container/plans/index.js';
import { lazyProxy, memoized } from '../container/runtime/lazy-proxy.js';
import type { Runtime } from '../container/runtime/runtime.js';
import { ABSENT } from '../container/runtime/store.js';
import { runAsync } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { requestFor } from '../container/wiring/choose.js';
import { originIn } from '../container/wiring/origin.js';
import { beanRow } from '../container/wiring/explain.js';
import type { Edge, Node } from '../container/wiring/graph.js';
import type { Driver, Inspected, Target } from './driver.js';
import { isMock } from './doubles/mocks/handlers.js';
import { warnOfMockedSettings } from './overrides/mocked-settings.js';
import { watchCalls } from './overrides/watch-calls.js';

/** The driver for beanbed's built-in container, used unless an entry of `config` chooses another. */
export const containerDriver: Driver = {
  async open({ options, overrides: given, requests, autoMock, validateAll, inspection }) {
    const overrides = [...given];
    for (const { key, fixture } of requests) refuseSymbol(fixture, key);
    for (const { key, fixture, source } of overrides)
      for (const one of [key, ...(source?.inject ?? NONE)]) refuseSymbol(fixture, one);
    const configured = await runAsync(readConfiguration(options));
    if (autoMock)
      for (const key of unprovidedBy(configured, overrides))
        overrides.push(...(await autoMock(key)));
    const needs = requests.map(({ key, fixture }) => requestFor(key, fixture));
    const lazy = options.lazy ?? false;
    const start = startFor(configured, { overrides, requests: needs, lazy, validateAll });
    if (autoMock) warnOfMockedSettings(overrides, start.plan, start.environment);
    const context = validateAll
      ? contextFor(
          start,
          options,
          'The configuration is faulty',
          await runAsync(bindingProblems(start.plan, start.environment)),
        )
      : contextFor(start, options);
    const runtime = runtimeOf(context)!;
    inspection?.attach({
      ...inspected(runtime),
      originOf: (bean) =>
        originIn(
          start.plan,
          requests.map(({ fixture }, at) => [fixture, start.edges[at]!]),
          bean,
        ),
    });
    let idleOverrides: (() => BeanError[]) | undefined;
    return {
      context,
      targetOf(override) {
        const node = start.plan.overrideTargets[overrides.indexOf(override)];
        return node && targetFor(runtime, node);
      },
      async start(beforeCleanup) {
        await context.start(start.roots, beforeCleanup);
        if (start.plan.unused.length > 0) idleOverrides = watchUnusedOverrides(runtime);
      },
      get: (position) => fetch(runtime, start.edges[position]!),
      replacementOf(key) {
        checkValue('The key of mockOf()', key, A_KEY);
        const { targets, fault } = start.plan.request(key);
        if (targets[0]?.replacedBy ?? fault?.kind === 'ambiguous')
          return [runtime.unusedOverrides.withoutRecordingUse(() => context.getBean(key))];
        const real = targets[0] && beanRow('', targets[0]);
        return {
          words: { bean: 'bean', context: 'context' },
          alternative: 'take it out of config',
          real: real && { text: real.text, site: runtime.fill(real.site) },
        };
      },
      async close() {
        const failures: BeanError[] = [];
        await context.close().catch((error: BeanError) => failures.push(...error.problems!));
        failures.push(...(idleOverrides?.() ?? NONE));
        idleOverrides = undefined;
        if (failures.length > 0) throw teardownError('The context did not close cleanly', failures);
      },
    };
  },
};

function inspected({ calls, parent, plan, store, fill }: Runtime): Inspected {
  return {
    calls,
    parent: parent && inspected(parent),
    reportSingletons(observer) {
      for (const node of plan.nodes) observer.made(node.definition, store.get(node));
    },
    siteOf: ({ site }) => fill(site),
  };
}

/**
 * Watches the overrides that added a bean although they resemble a real one, and so may have the wrong key. The
 * returned function gives an error for each of them that the test neither fetched nor called.
 */
function watchUnusedOverrides({
  plan,
  unusedOverrides,
  store,
  reporter,
}: Runtime): () => BeanError[] {
  const suspected = new Set(unusedOverrides.unfetched().map(({ unused }) => unused.node));
  // Mocks are always watched: a bean built later may turn out to resemble one, and they record their calls anyway.
  const watches = plan.unused
    .filter(({ node }) => suspected.has(node) || isMock(store.get(node)))
    .map(({ node }) => [node, watchCalls(store.get(node))] as const);
  return () => {
    const unfetched = unusedOverrides.unfetched();
    const idle = unfetched.map(({ unused }) => unused.node);
    const called = watches.filter(
      ([node, end]) => (suspected.has(node) || idle.includes(node)) && end(),
    );
    return unfetched
      .filter(({ unused }) => !called.some(([node]) => node === unused.node))
      .map(({ problem }) => reporter.error(problem));
  };
}

function refuseSymbol(fixture: string, key: unknown): void {
  if (typeof key !== 'symbol') return;
  throw invalidOption(
    `The fixture "${fixture}" names ${String(key)}, and only Nest's providers have symbols as keys. Use token(), or add nestModule() to config.`,
  );
}

function fetch({ requests }: Runtime, edge: Edge): [unknown] | Promise<[unknown]> {
  const bean = requests.existing(edge);
  if (bean !== ABSENT) return [bean];
  const task = requests.begin(edge, NONE, false);
  return task.state === 'running' ? task.ended().then(() => [task.result()]) : [task.result()];
}

function targetFor({ fill, unusedOverrides }: Runtime, node: Node): Target {
  const { singleton, scope, definition } = node;
  return {
    id: node,
    // A replacement has a type of its own, but the original's keys come first.
    type: fill(definition.keys.find(isClass)),
    scope: definition.scope,
    added: node.added ? definition.name : undefined,
    get(context) {
      const get = (): unknown => context.getBean(definition.name);
      return singleton
        ? unusedOverrides.withoutRecordingUse(get)
        : lazyProxy(fill(definition.type), scope ? get : memoized(get));
    },
  };
}
