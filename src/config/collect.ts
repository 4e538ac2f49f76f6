import { recordOf } from '../decorators/metadata.js';
import { declaration, type Declaration } from '../definition/bean.js';
import type { Definition, LeftOut } from '../definition/definition.js';
import { brandOf, isClass, lineageOf } from '../definition/key.js';
import type { Environment } from '../environment/environment.js';
import { BeanError } from '../errors/bean-error.js';
import { cycleHint, kindOf } from '../errors/options.js';
import { errorFrom } from '../errors/problem.js';
import type { Site } from '../errors/site.js';
import { append, listOf } from '../support/values.js';
import { define, defineMethods, type Candidate } from './define.js';

/** The beans of a configuration in registration order, and those that it leaves out. */
export interface Catalog {
  readonly definitions: readonly Definition[];
  readonly leftOut: readonly LeftOut[];
}

type Exclusion = Omit<LeftOut, 'definition'>;

/** Turns `config` into definitions: the listed entries first, then what each of them brings. */
export function collect(config: readonly unknown[], environment: Environment): Catalog {
  const definitions: Definition[] = [];
  const leftOut = new Map<unknown, LeftOut[]>();
  const included = new Set<unknown>();

  function admit(
    entry: unknown,
    candidate: Candidate,
    inherited?: Exclusion,
  ): Exclusion | undefined {
    const { definition } = candidate;
    const exclusion = inherited ?? excludedByProfile(candidate, environment);
    if (exclusion) append(leftOut, entry, { ...exclusion, definition });
    else definitions.push(definition);
    return exclusion;
  }

  function register(entry: unknown, inherited?: Exclusion): (() => void) | undefined {
    if (included.has(entry) || (inherited && leftOut.has(entry))) return undefined;
    const candidate = define(
      isClass(entry) ? declaration(entry, {}, undefined) : (entry as Declaration),
    );
    if (!inherited) included.add(entry);
    leftOut.delete(entry);
    const exclusion = admit(entry, candidate, inherited);
    return () => expand(entry, candidate.definition, exclusion);
  }

  function expand(entry: unknown, definition: Definition, exclusion: Exclusion | undefined): void {
    if (definition.recipe.kind !== 'class') return;
    const type = definition.recipe.class;
    const inherited = exclusion && {
      ...exclusion,
      reason: exclusion.reason.replace(/^it /, `${type.name} `),
    };
    for (const owner of lineageOf(type)) {
      for (const { id, args, site } of recordOf(owner).marks) {
        if (id !== 'Import') continue;
        for (const imported of entriesOf(args, `@Import of ${owner.name}`, site)) {
          register(imported, inherited)?.();
        }
      }
    }
    for (const candidate of defineMethods(definition, type)) admit(entry, candidate, inherited);
  }

  const expansions = entriesOf(config, 'config').map((entry) => register(entry));
  for (const expansion of expansions) expansion?.();
  return { definitions, leftOut: [...leftOut.values()].flat() };
}

function entriesOf(list: readonly unknown[], where: string, site?: Site): unknown[] {
  return Array.from(list).flatMap((entry, index) => {
    if (isClass(entry) || brandOf(entry) === 'bean') return [entry];
    if (Array.isArray(entry)) return entriesOf(entry, `${where}[${index}]`, site);
    const found = brandOf(entry) === 'token' ? 'a token' : kindOf(entry);
    throw errorFrom({
      code: 'INVALID_OPTION',
      headline: `${where}[${index}] is ${found}, but must be a class or a bean().${cycleHint(entry)}`,
      rows: site ? [{ label: 'declared', text: where, site }] : [],
    });
  });
}

function excludedByProfile(
  { definition, marks, options }: Candidate,
  environment: Environment,
): Exclusion | undefined {
  const lists =
    options.profile === undefined
      ? marks.filter(({ id }) => id === 'Profile').map(({ args }) => args as string[])
      : [listOf(options.profile)];
  try {
    const [failed] = lists.filter((expressions) => !environment.matchesProfiles(...expressions));
    const wanted = failed?.map((expression) => JSON.stringify(expression)).join(' or ');
    return failed && { by: 'profile', reason: `it needs profile ${wanted}` };
  } catch (error) {
    if (!(error instanceof BeanError)) throw error;
    const rows = [{ label: 'found on', text: definition.name, site: definition.site }];
    throw errorFrom({ code: error.code, headline: error.message, rows });
  }
}
