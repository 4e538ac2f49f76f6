// One start and close of a random application, by plain Nest or by beanbed, and what came of it.
import { ContextIdFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { inModule, inRequest, nestModule } from 'beanbed/nest';
import { withContext } from '#adapter';
import { type Application, givenTo, labelOf, type Part, type Trace } from './graph-application.js';

/** What a fixture asks for: a token, as one `module` has it, or for a `request`. */
export interface Ask {
  token: string;
  module?: string;
  request?: Part;
}

export interface Run extends Trace {
  /** The answer to each ask. */
  got: Part[];
}

export const newRequest = (home: string): Part => ({
  home,
  spec: { token: 'REQUEST', kind: 'value', needs: [] },
  given: [],
});

export async function byNest(app: Application, asks: Ask[]): Promise<Run & { atStart: Set<Part> }> {
  const trace = app.newTrace();
  const nest = await Test.createTestingModule({ imports: [app.root] }).compile();
  await nest.init();
  const atStart = new Set(trace.built);
  const got: Part[] = [];
  const ids = new Map(asks.map(({ request }) => [request, ContextIdFactory.create()]));
  for (const [request, id] of ids) if (request) nest.registerRequestByContextId(request, id);
  for (const { token, module, request } of asks) {
    const from = module ? nest.select(app.moduleClass(module)) : nest;
    const options = { strict: !!module };
    got.push(
      request
        ? await from.resolve(app.token(token), ids.get(request), options)
        : from.get(app.token(token), options),
    );
  }
  await nest.close();
  return { ...trace, got, atStart };
}

export async function byBeanbed(
  app: Application,
  asks: Ask[],
  lazy: boolean,
  trace = app.newTrace(),
): Promise<Run> {
  const fixtureOf = ({ token, module, request }: Ask) => {
    if (request) return inRequest(app.token(token), request);
    return module ? inModule(app.moduleClass(module), app.token(token)) : app.token(token);
  };
  const fixtures = Object.fromEntries(asks.map((ask, index) => [`ask${index}`, fixtureOf(ask)]));
  const entries = (names: string[] = []) =>
    names.map((name) => (name.includes(' ') ? app.token(name) : app.moduleClass(name)));
  const { actors, keep, omit } = app.graph;
  const options = { keep: entries(keep), omit: entries(omit), warn: !!actors };
  const got = await withContext(
    { config: [nestModule(app.root, options)], lazy, fixtures },
    (given) => Object.keys(fixtures).map((name) => given[name] as Part),
  );
  return { ...trace, got };
}

/** Whether this Nest, like 10 and 11.1, looks on past an import whose provider is already built. */
export async function choosesByTiming() {
  const exporter = (useValue: string) => ({
    module: class {},
    providers: [{ provide: 'rival', useValue }],
    exports: ['rival'],
  });
  const nest = await Test.createTestingModule({
    imports: [exporter('first'), exporter('last')],
    providers: [{ provide: 'chosen', useFactory: (rival) => rival, inject: ['rival'] }],
  }).compile();
  return nest.get('chosen') === 'last';
}

/** The parts that `roots` lead to, in an order that depends on the wiring alone. */
export function reachable(roots: Part[]) {
  const parts = new Set(roots);
  for (const part of parts) for (const next of givenTo(part)) if (next) parts.add(next);
  return [...parts];
}

/** A line for each instance behind the fixtures: its provider, the instances it was given, and its hooks. */
export function wiringOf({ got, hooks }: Run) {
  const parts = reachable(got);
  const numbers = (some: (Part | undefined)[]) =>
    some.map((part) => (part ? parts.indexOf(part) : String(part)));
  const lines = parts.map((part, index) => {
    const called = hooks.filter((call) => call.part === part).map(({ hook }) => hook);
    return `${index} ${labelOf(part)} <- [${numbers(givenTo(part))}] ${called.join(' ')}`;
  });
  return [`fixtures <- [${numbers(got)}]`, ...lines];
}

/** The calls of hooks in order: all of them, or those `among` some parts. */
export const hooksOf = ({ hooks }: Trace, among?: Part[]) =>
  hooks
    .filter(({ part }) => among?.includes(part) ?? true)
    .map(({ part, hook }) => `${hook} ${labelOf(part)}`);
