// Random module graphs as plain data, so that a failing one can be printed. They know no Nest.
import { Dice } from './dice.js';

export interface Need {
  token: string;
  optional?: boolean;
  property?: boolean;
  forward?: boolean;
}

export interface ProviderSpec {
  token: string;
  /** `listed` is the token's own class, which several modules may list. */
  kind: 'class' | 'listed' | 'factory' | 'async' | 'value' | 'alias';
  needs: Need[];
  scope?: 'transient' | 'request';
  hooks?: 'all' | 'starting';
  fails?: 'building' | 'starting';
  /** Where its class has a decorator that discoverers look for. */
  marked?: 'class' | 'method';
  /** When it looks for the marked providers. */
  discovers?: 'constructor' | 'hook';
}

export interface ModuleSpec {
  name: string;
  global: boolean;
  /** The class of a dynamic module, which others may have too. */
  dynamic?: string;
  /** A `copy` of a dynamic module is an equal object. */
  imports: { name: string; reexport?: boolean; forward?: boolean; copy?: boolean }[];
  providers: ProviderSpec[];
  exports: string[];
  /** What the module's own class takes, and whether it has hooks. */
  needs: Need[];
  hooks?: 'all';
}

export interface Graph {
  /** The root comes first. */
  modules: ModuleSpec[];
  /** Tokens that one provider alone has, for fixtures to ask for. */
  entries: string[];
  /** Tokens that nothing injects, of providers that are there for what they do to others. */
  actors?: string[];
  /** Tokens and names of modules. */
  keep?: string[];
  omit?: string[];
  /** What was broken on purpose, and an entry that cannot do without it. */
  fault?: { kind: (typeof FAULTS)[number]; entry: string };
}

export const FAULTS = [
  'missing',
  'private',
  'export',
  'cycle',
  'throws',
  'rejects',
  'hook',
] as const;

// A provider needs only earlier tokens, so the one cycle is that of `left` and `right`.
// The first word is the token's type.
const SINGLETONS = ['class a', 'string b', 'symbol c'];
const TOKENS = [...SINGLETONS, 'string d', 'class e', 'symbol f', 'string g', 'class h'];
const PAIR = ['class left', 'class right'] as const;

function linkedModules(dice: Dice) {
  const modules = Array.from({ length: 3 + dice.below(6) }, (_, index): ModuleSpec => ({
    name: `M${index}`,
    global: index > 0 && dice.chance(20),
    dynamic: index > 0 && dice.chance(30) ? dice.pick(['Feature', 'Client']) : undefined,
    imports: [],
    providers: [],
    exports: [],
    needs: [],
  }));
  modules.forEach((module, index) => {
    if (index === 0) return;
    const earlier = modules.slice(0, index);
    for (const importer of new Set([dice.pick(earlier), ...dice.some(earlier, 30)])) {
      const copy = !!module.dynamic && dice.chance(15);
      const circular =
        !module.dynamic && !importer.dynamic && importer !== modules[0] && dice.chance(20);
      const link = { name: module.name, reexport: dice.chance(35), copy, forward: circular };
      importer.imports.splice(dice.below(importer.imports.length + 1), 0, link);
      if (circular) module.imports.push({ name: importer.name, forward: true });
    }
  });
  return modules;
}

function visibleIn(module: ModuleSpec, modules: ModuleSpec[]) {
  const named = ({ name }: { name: string }) => modules.find((other) => other.name === name)!;
  const sources = new Set([
    ...module.imports.map(named),
    ...modules.filter(({ global }) => global),
  ]);
  for (const { imports } of sources) {
    for (const link of imports) if (link.reexport) sources.add(named(link));
  }
  const own = module.providers.map(({ token }) => token);
  return new Set([...own, ...[...sources].flatMap(({ exports }) => exports)]);
}

function needsAmong(dice: Dice, tokens: string[], visible: Set<string>, percent: number): Need[] {
  return dice
    .some(tokens, percent)
    .filter((token) => visible.has(token) || dice.chance(20))
    .map((token) => ({
      token,
      optional: !visible.has(token) || dice.chance(10),
      property: dice.chance(20),
    }));
}

const someHooks = (dice: Dice) => dice.pick(['all', 'all', 'starting', undefined] as const);

function someProvider(
  dice: Dice,
  token: string,
  earlier: string[],
  visible: Set<string>,
): ProviderSpec {
  const kind = dice.pick([
    'class',
    'class',
    'class',
    'factory',
    'async',
    'value',
    'alias',
  ] as const);
  const targets = earlier.filter((other) => visible.has(other));
  if (kind === 'alias' && targets.length > 0)
    return { token, kind, needs: [{ token: dice.pick(targets) }] };
  const hooks = someHooks(dice);
  if (kind === 'alias' || kind === 'value') return { token, kind: 'value', needs: [], hooks };
  const scoped = !SINGLETONS.includes(token) && dice.chance(35);
  const scope = scoped ? dice.pick(['transient', 'transient', 'request'] as const) : undefined;
  const needs = needsAmong(dice, earlier, visible, 40);
  if (scope === 'request' && dice.chance(60)) needs.push({ token: 'REQUEST' });
  return { token, kind, needs, scope, hooks };
}

function addTokens(dice: Dice, modules: ModuleSpec[]) {
  TOKENS.forEach((token, rank) => {
    const earlier = TOKENS.slice(0, rank);
    // One class, whose needs each module that lists it meets in its own way.
    const needs = needsAmong(dice, earlier, new Set(), 100);
    const listed: ProviderSpec = { token, kind: 'listed', needs, hooks: someHooks(dice) };
    for (const module of dice.some(modules, 40)) {
      do {
        const provider =
          token.startsWith('class') && dice.chance(40)
            ? listed
            : someProvider(dice, token, earlier, visibleIn(module, modules));
        module.providers.splice(dice.below(module.providers.length + 1), 0, provider);
      } while (dice.chance(5));
      if (dice.chance(70)) module.exports.push(token);
    }
  });
}

function addPair(dice: Dice, modules: ModuleSpec[]) {
  const first = dice.pick(modules);
  const peer = first.imports.find(({ forward }) => forward);
  const homes = [first, modules.find(({ name }) => name === peer?.name) ?? first];
  homes.forEach((home, side) => {
    const needs = needsAmong(dice, SINGLETONS, visibleIn(home, modules), 30);
    needs.push({ token: PAIR[1 - side]!, forward: true });
    home.providers.push({ token: PAIR[side]!, kind: 'class', needs, hooks: 'all' });
    home.exports.push(PAIR[side]!);
  });
}

function addFault(dice: Dice, module: ModuleSpec, other: ModuleSpec, entry: ProviderSpec) {
  const kind = dice.pick(FAULTS);
  const token = 'string broken';
  const needs = kind === 'cycle' ? [{ token: entry.token }] : [];
  const fails =
    kind === 'hook' ? 'starting' : ['throws', 'rejects'].includes(kind) ? 'building' : undefined;
  // Without its other needs the entry is a singleton, which Nest builds at the start.
  entry.needs = [...entry.needs.filter((need) => SINGLETONS.includes(need.token)), { token }];
  if (kind === 'export') module.exports.push(token);
  else if (kind !== 'missing') {
    const { providers } = kind === 'private' ? other : module;
    providers.push({
      token,
      kind: kind === 'rejects' ? 'async' : 'class',
      needs,
      hooks: 'all',
      fails,
    });
  }
  return { kind, entry: entry.token };
}

/** Whether something imports a copy of a dynamic module, which may make two modules of it. */
export const isCopied = (module: ModuleSpec, modules: ModuleSpec[]) =>
  modules.some(({ imports }) => imports.some(({ name, copy }) => copy && name === module.name));

/** The graph of a seed. If it is `broken`, Nest cannot start it. */
export function randomGraph(seed: number, broken = false): Graph {
  const dice = new Dice(seed);
  const modules = linkedModules(dice);
  addTokens(dice, modules);
  if (dice.chance(40)) addPair(dice, modules);
  const copied = (module: ModuleSpec) => isCopied(module, modules);
  // Copies of a module share its values, and each calls their hooks. A slice may have only one copy.
  for (const { providers } of modules.filter(copied)) {
    for (const provider of providers) if (provider.kind === 'value') provider.hooks = undefined;
  }
  const entries = modules
    .filter((module) => !copied(module))
    .map((module) => {
      const needs = needsAmong(dice, [...TOKENS, ...PAIR], visibleIn(module, modules), 35);
      const token = `${dice.pick(['class', 'string', 'symbol'])} entry of ${module.name}`;
      const entry: ProviderSpec = { token, kind: 'class', needs, hooks: someHooks(dice) };
      module.providers.push(entry);
      return { module, entry };
    });
  for (const module of modules.slice(1)) {
    if (module.dynamic || !dice.chance(40)) continue;
    module.hooks = 'all';
    module.needs = needsAmong(dice, SINGLETONS, visibleIn(module, modules), 30);
  }
  const { module, entry } = dice.pick(entries);
  const other = dice.pick(modules.filter((candidate) => candidate !== module));
  const fault = broken ? addFault(dice, module, other, entry) : undefined;
  return { modules, entries: entries.map(({ entry }) => entry.token), fault };
}

function addActors(dice: Dice, module: ModuleSpec, modules: ModuleSpec[]) {
  const someNeeds = (percent: number) =>
    needsAmong(dice, [...TOKENS, ...PAIR], visibleIn(module, modules), percent);
  const tokenFor = (role: string) =>
    `${dice.pick(['class', 'string', 'symbol'])} ${role} of ${module.name}`;
  const actors: ProviderSpec[] = [];
  if (dice.chance(module.dynamic ? 90 : 40)) {
    const kind = dice.pick(['class', 'factory', 'async'] as const);
    actors.push({ token: tokenFor('effect'), kind, needs: someNeeds(25), hooks: someHooks(dice) });
  }
  if (dice.chance(30)) {
    const discovers = dice.pick(['constructor', 'hook'] as const);
    const hooks = discovers === 'hook' ? 'all' : undefined;
    actors.push({
      token: tokenFor('discoverer'),
      kind: 'class',
      needs: someNeeds(10),
      hooks,
      discovers,
    });
  }
  module.providers.push(...actors);
  for (const { token } of actors) if (dice.chance(30)) module.exports.push(token);
  return actors.map(({ token }) => token);
}

/** The graph of a seed with effects, discoverers, what those look for, and lists to keep and omit. */
export function graphWithActors(seed: number): Graph {
  const graph = randomGraph(seed);
  const dice = new Dice(-seed);
  const single = graph.modules.filter((module) => !isCopied(module, graph.modules));
  for (const provider of single.flatMap(({ providers }) => providers))
    if (provider.kind === 'class' && dice.chance(30))
      provider.marked = dice.pick(['class', 'method'] as const);
  const actors = single.flatMap((module) => addActors(dice, module, graph.modules));
  const plain = single.filter(({ dynamic }) => !dynamic).map(({ name }) => name);
  const listed = [...dice.some(actors, 35), ...dice.some(plain, 15)];
  const keep = listed.filter(() => dice.chance(40));
  return { ...graph, actors, keep, omit: listed.filter((name) => !keep.includes(name)) };
}

/** A graph on a few lines, without what is off. */
export function printed({ modules, fault, keep, omit }: Graph) {
  const line = (value: unknown) =>
    JSON.stringify(value, (_, field) => field || undefined).replaceAll('"', '');
  const lines = modules.flatMap(({ providers, ...module }) => [
    line(module),
    ...providers.map((provider) => `    ${line(provider)}`),
  ]);
  return [...lines, ...(fault ? [line(fault)] : []), ...(keep ? [line({ keep, omit })] : [])].join(
    '\n',
  );
}
