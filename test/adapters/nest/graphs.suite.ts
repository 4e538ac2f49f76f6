// NEST_SEEDS=1-2000 tries other graphs than the usual ones.
import { describe, expect, test } from '#runner';
import { Dice } from './dice.js';
import {
  Application,
  CLOSING,
  givenTo,
  labelOf,
  MODULE_CLASS,
  type Part,
  type Trace,
} from './graph-application.js';
import {
  FAULTS,
  type Graph,
  graphWithActors,
  isCopied,
  printed,
  randomGraph,
} from './graph-generator.js';
import {
  type Ask,
  byBeanbed,
  byNest,
  choosesByTiming,
  hooksOf,
  newRequest,
  reachable,
  type Run,
  wiringOf,
} from './graph-runs.js';
import { thrownBy, tick, warningsOf } from '../../support/kit.js';

const [first = 1, last = first] = (process.env.NEST_SEEDS ?? '1-50').split('-').map(Number);
const SEEDS = Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** Runs a check, and adds the graph to its failure. */
async function on(graph: Graph, check: (app: Application) => Promise<void>) {
  try {
    await check(new Application(graph));
  } catch (error) {
    throw new Error(`${(error as Error).message}\n\n${printed(graph)}`, { cause: error });
  }
}

/** Each entry, in two requests where it needs one, and each module's own singletons. */
async function allAsks(app: Application): Promise<Ask[]> {
  const requests = [newRequest('first request'), newRequest('second request')];
  const own = app.graph.modules
    .filter(({ dynamic }) => !dynamic)
    .flatMap(({ name, providers }) =>
      providers
        .filter(({ token }) => !app.graph.entries.includes(token))
        .filter(({ token }) =>
          providers.every((spec) => spec.token !== token || (!spec.scope && spec.kind !== 'alias')),
        )
        .map(({ token }) => ({ token, module: name })),
    );
  const asks: Ask[] = [...app.graph.entries.map((token) => ({ token })), ...own];
  const { got, atStart } = await byNest(
    app,
    asks.map((ask) => ({ ...ask, request: requests[0] })),
  );
  const builtAtStart = new Set([...atStart].map(labelOf));
  return asks.flatMap((ask, index) => {
    const part = got[index]!;
    if (part.spec.kind === 'value' || builtAtStart.has(labelOf(part))) return [ask];
    return ask.module ? [] : requests.map((request) => ({ ...ask, request }));
  });
}

const labels = (parts: Part[]) => parts.map(labelOf).sort();
const touched = ({ built, hooks }: Trace) => [
  ...new Set([...built, ...hooks.map(({ part }) => part)]),
];

/** The providers that a slice may hold: what the fixtures need, and what looks after that. */
function allowedIn(whole: Run, { modules }: Graph) {
  const all = touched(whole);
  for (let parts = reachable(whole.got); ;) {
    // An alias leaves no trace, so a module counts as used if it has one that may have been asked for.
    const asked = new Set(parts.flatMap(({ spec }) => spec.needs.map(({ token }) => token)));
    const used = new Set(parts.map(({ home }) => home));
    for (const wanted of asked) {
      for (const { name, providers } of modules) {
        for (const { token, kind, needs } of providers) {
          if (kind !== 'alias' || token !== wanted) continue;
          used.add(name);
          asked.add(needs[0]!.token);
        }
      }
    }
    const closesProduct = (part: Part) =>
      part.spec.hooks === 'all' &&
      givenTo(part).some(
        (given) =>
          given?.home === part.home &&
          ['factory', 'async'].includes(given.spec.kind) &&
          parts.includes(given),
      );
    const dynamic = new Set(modules.filter(({ name, dynamic }) => dynamic && used.has(name)));
    for (const { imports, dynamic: isDynamic } of dynamic)
      for (const { name } of isDynamic ? imports : [])
        dynamic.add(modules.find((it) => it.name === name)!);
    const held = new Set(labels(parts));
    const belongs = (part: Part) =>
      [...dynamic].some(({ name }) => name === part.home) &&
      reachable([part]).every((it) => it.home === part.home || held.has(labelOf(it)));
    const keepers = all.filter(
      (part) =>
        belongs(part) ||
        (part.spec.token === MODULE_CLASS ? used.has(part.home) : closesProduct(part)),
    );
    const more = reachable([...parts, ...keepers]);
    if (more.length === parts.length) return parts;
    parts = more;
  }
}

/** Whether a part is transient, and needs a token that several modules export. */
function hasRivals({ spec }: Part, { modules }: Graph) {
  const exporters = (token: string) =>
    modules
      .filter(({ exports }) => exports.includes(token))
      .flatMap((module) => (isCopied(module, modules) ? [module, module] : [module]));
  return spec.scope === 'transient' && spec.needs.some(({ token }) => exporters(token).length > 1);
}

/** The singletons with closing hooks that did not get each of them once. */
function notClosedOnce(trace: Trace) {
  const closings = (part: Part) =>
    hooksOf(trace, [part]).filter((call) => CLOSING.some((hook) => call.startsWith(hook)));
  const perRequest = (part: Part) => reachable([part]).some(({ spec }) => spec.scope === 'request');
  return labels(
    trace.built
      .filter((part) => part.spec.hooks === 'all' && !part.spec.scope && !perRequest(part))
      // Nest hands out a copy of a class that has a forwardRef.
      .map((part) => trace.hooks.find((call) => call.part.given === part.given)?.part ?? part)
      .filter((part) => closings(part).length !== CLOSING.length),
  );
}

/** How often each way of settling an actor has come up. */
const outcomes = { built: 0, omitted: 0, named: 0 };

/** Opens a slice, and gives it with the warnings that it caused. */
async function sliceWithWarning(app: Application, asks: Ask[]) {
  let slice;
  const warnings = await warningsOf(async () => {
    slice = await byBeanbed(app, asks, true).catch((error) => {
      if (error.code !== 'AMBIGUOUS_BEAN' || !error.message.includes('timing')) throw error;
    });
  });
  return { slice, warnings };
}

describe('a random module graph with effects, discoverers, keep and omit', () => {
  test.each(SEEDS)('builds, omits or names all that acts on a slice (seed %i)', async (seed) => {
    const graph = graphWithActors(seed);
    const { modules, entries, actors, keep, omit } = graph as Required<Graph>;
    const dice = new Dice(seed);
    // Copies of a module have the same labels, so a label does not tell which of them is built.
    const copied = modules.filter((it) => isCopied(it, modules)).map(({ name }) => name);
    const isModule = ({ spec }: Part) => spec.token === MODULE_CLASS;
    const isUninjected = (part: Part) =>
      isModule(part) || [...actors, ...entries].includes(part.spec.token);
    const listedIn = (list: string[], other: string[]) => (part: Part) =>
      list.includes(part.spec.token) ||
      (list.includes(part.home) && !other.includes(part.spec.token));

    for (const percent of [0, 30]) {
      // A new application each time, since a warning names a provider once.
      await on(graph, async (app) => {
        const all = (await allAsks(app)).filter(({ token }) => entries.includes(token));
        const asks = [...new Set([dice.pick(all), ...dice.some(all, percent)])];
        const isOmitted = (part: Part) =>
          listedIn(omit, keep)(part) && !asks.some(({ token }) => token === part.spec.token);
        const nest = await byNest(app, asks);
        const candidates = nest.built
          .filter(isUninjected)
          .filter(({ home }) => !copied.includes(home));
        const whole = await byBeanbed(app, asks, false);
        expect(
          labels(whole.built.filter((it) => isUninjected(it) && !copied.includes(it.home))),
        ).toEqual(labels(candidates.filter((it) => !isOmitted(it))));

        const { slice, warnings } = await sliceWithWarning(app, asks);
        if (!slice) return;
        expect(warnings.length).toBeLessThan(2);
        const built = new Set(
          labels(
            reachable([...slice.got, ...slice.built]).filter(({ home }) => !copied.includes(home)),
          ),
        );
        const isNamed = (part: Part) =>
          warnings.join().includes(isModule(part) ? `   ${part.home}  ` : part.spec.token);
        for (const part of candidates) {
          const targets = [...labels(reachable([part]).slice(1)), ...(part.found ?? [])];
          const ways = {
            built: built.has(labelOf(part)),
            omitted: isOmitted(part),
            named: isNamed(part),
          };
          const settled = Object.keys(ways).filter((way) => ways[way]);
          const acts = targets.some((label) => built.has(label));
          const least = listedIn(keep, omit)(part) ? ['built'] : acts ? [expect.any(String)] : [];
          // One way settles it, and for what does not act, one may.
          expect({ [labelOf(part)]: settled.slice(least.length === 0 ? 1 : 0) }).toEqual({
            [labelOf(part)]: least,
          });
          if (acts && actors.includes(part.spec.token)) outcomes[settled[0]!]++;
        }
      });
    }
  });

  (SEEDS.length >= 50 ? test : test.skip)('has met each outcome', () => {
    expect(Object.keys(outcomes).filter((way) => outcomes[way] === 0)).toEqual([]);
  });
});

describe('a random module graph', () => {
  test.each(SEEDS)('is the same application as in plain Nest (seed %i)', (seed) =>
    on(randomGraph(seed), async (app) => {
      const asks = await allAsks(app);
      const nest = await byNest(app, asks);
      // The second start finds the modules already scanned.
      for (let starts = 0; starts < 2; starts++) {
        const whole = await byBeanbed(app, asks, false);
        expect(wiringOf(whole)).toEqual(wiringOf(nest));
        expect(labels(whole.built)).toEqual(labels(nest.built));
        expect(hooksOf(whole)).toEqual(hooksOf(nest));
      }
    }),
  );

  test.each(SEEDS)(
    'has slices that are wired as in plain Nest, small and closed (seed %i)',
    (seed) =>
      on(randomGraph(seed), async (app) => {
        const dice = new Dice(seed);
        const all = await allAsks(app);
        for (const percent of [0, 10, 30]) {
          const asks = [...new Set([dice.pick(all), ...dice.some(all, percent)])];
          const nest = await byNest(app, asks);
          const held = allowedIn(nest, app.graph);
          // Such a slice holds each rival, and is refused if the choice makes a difference.
          const timed =
            held.some((part) => hasRivals(part, app.graph)) && (await choosesByTiming());
          const slice = await byBeanbed(app, asks, true).catch((error) => {
            if (!timed || error.code !== 'AMBIGUOUS_BEAN' || !error.message.includes('timing'))
              throw error;
          });
          if (!slice) continue;
          expect(wiringOf(slice)).toEqual(wiringOf(nest));
          expect(hooksOf(slice, reachable(slice.got))).toEqual(hooksOf(nest, reachable(nest.got)));

          const allowed = new Set(labels(timed ? touched(nest) : held));
          const needless = touched(slice).filter(
            ({ spec }) => spec.token !== MODULE_CLASS || spec.hooks,
          );
          expect({ needless: labels(needless).filter((label) => !allowed.has(label)) }).toEqual({
            needless: [],
          });
          expect({ open: notClosedOnce(slice) }).toEqual({ open: [] });

          const homes = new Set(reachable(nest.got).map(({ home }) => home));
          const moduleClasses = (run: Run) =>
            touched(run).filter(({ spec, home }) => spec.token === MODULE_CLASS && homes.has(home));
          expect(hooksOf(slice, moduleClasses(slice))).toEqual(hooksOf(nest, moduleClasses(nest)));
        }
      }),
  );

  test.each(SEEDS)('fails where plain Nest fails, and closes what it built (seed %i)', (seed) =>
    on(randomGraph(seed, true), async (app) => {
      const { kind, entry } = app.graph.fault!;
      const asks = [{ token: entry }];
      await thrownBy(() => byNest(app, asks));
      // Nest goes on building after it has failed, which must not get into the next trace.
      await tick();
      for (const lazy of [false, true]) {
        const trace = app.newTrace();
        const { message } = await thrownBy(() => byBeanbed(app, asks, lazy, trace));
        expect(message).toMatch(
          ['throws', 'rejects', 'hook'].includes(kind) ? 'on purpose' : 'string broken',
        );
        expect({ open: notClosedOnce(trace) }).toEqual({ open: [] });
      }
    }),
  );

  test('has each kind of fault among the usual seeds', () => {
    const kinds = Array.from(
      { length: 50 },
      (_, index) => randomGraph(index + 1, true).fault!.kind,
    );
    expect(new Set(kinds)).toEqual(new Set(FAULTS));
  });
});
