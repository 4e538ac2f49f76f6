import fc from 'fast-check';

export type Step = 'make' | 'inject' | 'init' | 'destroy';
type How = 'argument' | 'field' | 'dependsOn' | 'lazy' | 'provider' | 'lookup';

export interface Spec {
  /** A `plain` bean is a class with no callbacks. */
  kind: 'class' | 'plain' | 'factory' | 'value';
  scope: 'singleton' | 'lazy' | 'prototype' | 'job';
  /** With `used`, the init callback fetches the bean behind a lazy, provider or lookup edge. */
  edges: { how: How; to: number; used: boolean }[];
  slow: Step[];
  fails: { at: Step; once: boolean } | null;
  closes: Step | null;
}

export interface Action {
  what: 'getAsync' | 'get' | 'destroyBean' | 'close' | 'endJob' | 'closeParent';
  bean: number;
}

export interface Scenario {
  beans: Spec[];
  /** How many of the first beans are the parent's. */
  inherited: number;
  reversed: boolean;
  lazy: boolean;
  destroyPrototypes: boolean;
  contexts: { through: 'createContext' | 'withContext'; closeEarly: boolean; actions: Action[] }[];
}

export const isDeferred = (how: How) => how === 'lazy' || how === 'provider' || how === 'lookup';

function weighted<const T extends string>(weights: Record<T, number>) {
  const entries = Object.entries(weights) as [T, number][];
  return fc.constantFrom(...entries.flatMap(([value, weight]) => Array<T>(weight).fill(value)));
}

function rarely<T>(oneIn: number, arbitrary: fc.Arbitrary<T>) {
  return fc.oneof({ arbitrary: fc.constant(null), weight: oneIn - 1 }, { arbitrary, weight: 1 });
}

const step = fc.constantFrom<Step>('make', 'inject', 'init', 'destroy');
const index = fc.nat(7);

const spec = (troubled: boolean): fc.Arbitrary<Spec> =>
  fc.record({
    kind: weighted({ class: 4, factory: 4, plain: 1, value: 1 }),
    scope: weighted({ singleton: 3, lazy: 4, prototype: 2, job: 2 }),
    edges: fc.array(
      fc.record({
        how: weighted({ argument: 3, field: 4, dependsOn: 1, lazy: 1, provider: 1, lookup: 1 }),
        to: index,
        used: fc.boolean(),
      }),
      { maxLength: 3 },
    ),
    slow: fc.subarray<Step>(['make', 'inject', 'init', 'destroy']),
    fails: troubled ? rarely(4, fc.record({ at: step, once: fc.boolean() })) : fc.constant(null),
    closes: troubled ? rarely(16, step) : fc.constant(null),
  });

const action = fc.record({
  what: weighted({ getAsync: 12, get: 3, destroyBean: 1, close: 2, endJob: 2, closeParent: 1 }),
  bean: index,
});

// Most wiring faults are mended, or few graphs would start. Cycles through fields stay.
function mend(scenario: Scenario): Scenario {
  const inherited = Math.min(scenario.inherited, scenario.beans.length - 1);
  const all = scenario.beans.map((bean): Spec =>
    bean.kind === 'value' ? { ...bean, scope: 'singleton', edges: [] } : bean,
  );
  const beans = all.map((bean, from) => ({
    ...bean,
    edges: bean.edges.map((edge) => {
      const to = edge.to % (from < inherited ? inherited : all.length);
      const { scope } = all[to]!;
      let { how, used } = edge;
      if (to >= from && !isDeferred(how)) how = 'field';
      if (to >= from && (scope === 'prototype' || bean.scope === 'prototype'))
        [how, used] = ['provider', false];
      if (scope === 'job' && bean.scope !== 'job' && !isDeferred(how)) how = 'provider';
      return { how, to, used };
    }),
  }));
  return { ...scenario, beans, inherited };
}

/** Graphs with what is done to them. `troubled` ones have callbacks that fail or close the context. */
export function scenarios({ troubled = true, contexts = 1, parent = false }) {
  return fc
    .record<Scenario>({
      beans: fc.array(spec(troubled), { minLength: 2, maxLength: 8 }),
      inherited: parent ? fc.integer({ min: 1, max: 4 }) : fc.constant(0),
      reversed: fc.boolean(),
      lazy: fc.boolean(),
      destroyPrototypes: fc.boolean(),
      contexts: fc.array(
        fc.record({
          through: fc.constantFrom('createContext', 'withContext'),
          closeEarly: rarely(8, fc.constant(true)).map(Boolean),
          actions: fc.array(action, { maxLength: 8 }),
        }),
        { minLength: contexts, maxLength: contexts },
      ),
    })
    .map(mend);
}

/** Small knots of lazy beans that refer to one another, are asked for at once, and often fail. */
export const knots = fc
  .record<Scenario>({
    beans: fc.array(
      fc.record<Spec>({
        kind: weighted({ class: 1, factory: 1 }),
        scope: weighted({ lazy: 6, job: 1, prototype: 1 }),
        edges: fc.array(
          fc.record({
            how: weighted({ field: 6, argument: 1, provider: 1 }),
            to: index,
            used: fc.constant(true),
          }),
          { minLength: 1, maxLength: 2 },
        ),
        slow: fc.subarray<Step>(['make', 'inject', 'init', 'destroy'], { minLength: 2 }),
        fails: rarely(3, fc.record({ at: step, once: fc.boolean() })),
        closes: fc.constant(null),
      }),
      { minLength: 3, maxLength: 5 },
    ),
    inherited: fc.constant(0),
    reversed: fc.constant(false),
    lazy: fc.constant(true),
    destroyPrototypes: fc.boolean(),
    contexts: fc.tuple(
      fc.record({
        through: fc.constant('createContext'),
        closeEarly: fc.constant(false),
        actions: fc.array(action, { minLength: 4, maxLength: 8 }),
      }),
    ),
  })
  .map(mend);
