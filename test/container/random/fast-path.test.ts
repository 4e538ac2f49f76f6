import {
  bean,
  BeanError,
  BeanPostProcessor,
  computed,
  createContext,
  providerOf,
  type Dependency,
  type Provider,
} from 'beanbed';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { outcome, runs, TIMEOUT } from './support.js';

/** What a bean's class does. Only a constructor shows the quirks between `plain` and `methods`. */
const quirks = fc.oneof(
  { weight: 6, arbitrary: fc.constant('plain') },
  { weight: 8, arbitrary: fc.constantFrom('fields', 'returns another', 'returns a bare one') },
  { weight: 1, arbitrary: fc.constantFrom('throws', 'throws once', 'init throws') },
  { weight: 3, arbitrary: fc.constantFrom('methods', 'destroy throws') },
);

const specs = fc.record({
  quirk: quirks,
  takes: fc.array(fc.nat(40), { maxLength: 6 }),
  // Teardown departs from the reverse order of creation only in a cycle, and that takes fields.
  fields: fc.oneof(fc.constant([]), fc.array(fc.nat(40), { maxLength: 3 })),
  // A provider makes a bean depend on one that was finished after it.
  later: fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, fc.nat(40)),
  lazy: fc.boolean(),
  registered: fc.nat(40),
  requested: fc.nat(40),
});

type Spec = typeof specs extends fc.Arbitrary<infer T> ? T : never;

const graphs = fc.array(specs, { minLength: 1, maxLength: 9, size: 'max' });

/** A cycle of two, and beans that are built while half of it is finished and half is not. */
const aroundCycles = graphs.map((rest): Spec[] => {
  const half = {
    quirk: 'methods',
    takes: [],
    later: undefined,
    lazy: false,
    registered: 0,
    requested: 0,
  };
  const others = rest.map((_, index) => index + 2);
  return [
    { ...half, fields: [1], lazy: true },
    { ...half, fields: [0, ...others], registered: -1 },
    ...rest.map((spec) => ({ ...spec, takes: spec.takes.map((to) => (to % 12 === 1 ? 0 : to)) })),
  ];
});

/** Lazy beans, so that a failed constructor leaves a context in which to ask again. */
const retried = graphs.map((graph) =>
  graph.map((spec, id): Spec => ({
    ...spec,
    lazy: true,
    fields: [],
    quirk: id % 3 === 0 ? 'throws once' : spec.quirk,
  })),
);

/** The first bean is finished before the rest, and then depends on one of them. */
const provided = graphs.map((rest): Spec[] => [
  { ...rest[0]!, quirk: 'methods', fields: [], later: rest.length, lazy: false, registered: -1 },
  ...rest.map((spec) => ({ ...spec, fields: [], later: undefined, lazy: false })),
]);

const labelOf = (given: unknown) => (given as { label: string }).label;

function classFor(name: string, { quirk, fields }: Spec, trace: string[]) {
  let attempts = 0;
  const callbacks = {
    setBeanName(this: object, given: string) {
      trace.push(`${labelOf(this)} is named ${given}`);
    },
    afterPropertiesSet(this: Record<string, unknown>) {
      const held = fields.map((_, index) => labelOf(this[`field${index}`]));
      trace.push(`init ${labelOf(this)} with ${held.join()}`);
      if (quirk === 'init throws') throw new Error(`${name} cannot start`);
    },
    [Symbol.dispose](this: object) {
      trace.push(`destroy ${labelOf(this)}`);
      if (quirk === 'destroy throws') throw new Error(`${name} cannot stop`);
    },
  };
  class Thing {
    label = `${name}#${++attempts}`;

    constructor(...args: unknown[]) {
      trace.push(`new ${this.label}(${args.map(labelOf).join()})`);
      if (quirk === 'throws' || (quirk === 'throws once' && attempts === 1))
        throw new Error(`${name} cannot be made`);
      const other = { label: `other ${this.label}` };
      if (quirk === 'returns a bare one') return other;
      if (quirk === 'returns another') return Object.setPrototypeOf(other, callbacks) as Thing;
      if (quirk !== 'plain' && quirk !== 'methods') Object.assign(this, callbacks);
    }
  }
  if (quirk === 'methods') Object.assign(Thing.prototype, callbacks);
  return Thing;
}

/** A post-processor sees each bean being built, and a computed() has no bean ready to be taken. */
type Route = 'direct' | 'post-processed' | 'supplied' | 'computed';

function summary(error: BeanError) {
  const problems = error.problems ?? [error];
  return `${error.code}: ${problems.map(({ message }) => message.split('\n')[0]).join()}`;
}

/** All that can be seen of a graph, from its start through two requests for each bean to its close. */
async function traceOf(graph: Spec[], route: Route) {
  const trace: string[] = [];
  const need = (id: number) =>
    route === 'computed' ? computed([`b${id}`], (given) => given) : `b${id}`;
  const inOrder = (by: 'registered' | 'requested') =>
    [...graph.entries()].sort(([, a], [, b]) => a[by] - b[by]);
  function fieldsOf({ fields, later }: Spec) {
    const entries = fields.map((to, index): [string, Dependency] => [
      `field${index}`,
      need(to % graph.length),
    ]);
    if (later !== undefined) entries.push(['later', providerOf(`b${later % graph.length}`)]);
    return entries.length > 0 ? { fields: Object.fromEntries(entries) } : {};
  }
  const config = inOrder('registered').map(([id, spec]) =>
    bean(`b${id}`, {
      class: classFor(`b${id}`, spec, trace),
      lazy: spec.lazy,
      inject: id === 0 ? [] : spec.takes.map((to) => need(to % id)),
      ...fieldsOf(spec),
    }),
  );
  if (route === 'post-processed') {
    const value = { postProcessAfterInitialization: () => undefined };
    config.push(bean(BeanPostProcessor, { value }));
  }

  if (route === 'supplied') {
    // A hook that might supply a bean keeps the starter from constructing any. As a field, it leaves the check as it is.
    class Supplier extends BeanPostProcessor {
      override postProcessBeforeInstantiation = () => undefined;
    }
    config.push(bean(Supplier));
  }

  const context = await outcome(() => createContext({ env: {}, config }));
  if (context instanceof BeanError) return [...trace, summary(context)];
  for (const [id] of [...inOrder('requested'), ...inOrder('requested')]) {
    const got = await outcome(() => {
      const found = context.getBean<{ later?: Provider<unknown> }>(`b${id}`);
      return found.later?.get() ?? found;
    });
    trace.push(got instanceof BeanError ? summary(got) : `got ${labelOf(got)}`);
  }
  const closed = await outcome(() => context.close());
  return [...trace, closed instanceof BeanError ? summary(closed) : 'closed'];
}

describe('simple beans are built and destroyed as they would be on the general path', () => {
  test.for([
    ['in a random graph', graphs],
    ['when they take a bean from an unfinished cycle', aroundCycles],
    ['when a constructor fails and is tried again', retried],
    ['when an earlier bean gets one from a provider', provided],
  ] as const)('%s', { timeout: TIMEOUT }, async ([, arbitrary]) => {
    const seen: string[] = [];
    const property = fc.asyncProperty(arbitrary, async (graph) => {
      const trace = await traceOf(graph, 'direct');
      expect(trace).toEqual(await traceOf(graph, 'post-processed'));
      expect(trace).toEqual(await traceOf(graph, 'supplied'));
      expect(trace).toEqual(await traceOf(graph, 'computed'));
      seen.push(...trace);
    });
    await fc.assert(property, runs(120));

    // Graphs that never started would agree as well.
    const calls = seen.filter((line) => line.startsWith('new '));
    const arities = new Set(calls.map((line) => line.split('#').length - 2));
    expect([...arities].sort()).toEqual([0, 1, 2, 3, 4, 5, 6]);
    for (const start of ['closed', 'destroy other', 'CREATION_FAILED', 'DESTROY_FAILED'])
      expect(seen.filter((line) => line.startsWith(start)).length, start).toBeGreaterThan(0);
  });
});
