import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { Site } from '../../../src/support/errors/site.js';
import { didYouMean } from '../../../src/support/errors/suggest.js';
import type { Graph } from '../graph/graph.js';
import {
  labelOfPart,
  labelOfToken,
  nameOfToken,
  type Need,
  type Part,
  type Unit,
} from '../graph/model.js';

/** A fixture, or a call on the context. */
export interface Asker {
  readonly fixture?: string | undefined;
  readonly site?: Site | undefined;
}

/** The row that names a fixture, if there is one. */
export function askerRows({ fixture, site }: Asker): Row[] {
  return fixture === undefined ? [] : [{ label: 'fixture', text: fixture, site }];
}

/** Where a part has a need, such as `argument 0`. */
export function placeOf({ place }: Need): string {
  return typeof place === 'number' ? `argument ${place}` : `field ${String(place)}`;
}

function neededBy(part: Part, need: Need): Row {
  return { label: 'needed by', text: `${labelOfPart(part)}, ${placeOf(need)}` };
}

function nearNames(graph: Graph, token: unknown): string {
  const name = nameOfToken(token);
  const known = [...graph.tokens()];
  const namesake = known.find((other) => other !== token && nameOfToken(other) === name);
  if (namesake === undefined) return didYouMean(name, known.map(nameOfToken));
  return ` A different ${typeof namesake === 'function' ? 'class' : typeof namesake} of that name is in ${nameOfToken(graph.matching(namesake)[0]!.unit.type)}.`;
}

/** Explains a token that a test names and no module has. */
export function explainUnknown(
  graph: Graph,
  token: unknown,
  asker: Asker,
  advice?: string,
): Problem {
  return {
    code: 'NO_SUCH_BEAN',
    headline: `No module provides ${labelOfToken(token)}.${nearNames(graph, token)}`,
    rows: askerRows(asker),
    advice:
      advice ??
      'Name a token that the application provides. Tokens match exactly: a subclass does not answer for its base.',
  };
}

/** Explains a token that a module cannot see. `rows` say who asks. */
export function explainUnseen(graph: Graph, unit: Unit, token: unknown, rows: Row[]): Problem {
  const [label, here] = [labelOfToken(token), nameOfToken(unit.type)];
  const others = graph.providersOf(token).filter((part) => part.unit !== unit);
  const isImported = ({ unit: other }: Part): boolean => unit.imports.includes(other);
  const isExported = ({ unit: other }: Part): boolean => other.exports.has(token);
  const nearest = others.find(isImported) ?? others.find(isExported) ?? others[0];
  const there = nearest && nameOfToken(nearest.unit.type);
  const steps = nearest && [
    ...(isExported(nearest) ? [] : [`${label} to the exports of ${there}`]),
    ...(isImported(nearest) ? [] : [`${there} to the imports of ${here}`]),
  ];
  return {
    code: 'NO_SUCH_BEAN',
    headline: `No provider of ${label} in ${here}.${nearest ? '' : nearNames(graph, token)}`,
    rows: [
      ...rows,
      ...others.map((part) => ({
        label: 'found',
        text: `${labelOfPart(part)}, which ${isExported(part) ? 'exports' : 'does not export'} it`,
      })),
    ],
    advice: steps?.length
      ? `Add ${steps.join(', and ')}.`
      : `Add it to the providers of ${here}, or add mockBean(${label}) to the fixtures.`,
  };
}

/** Whether a recorded type is what a compiler leaves of an interface, a primitive or an early import. */
export function isBlank(token: unknown): boolean {
  const erased = /^(Object|Function|Array|String|Number|Boolean|Promise|Symbol|BigInt)$/;
  return (
    token === undefined ||
    token === null ||
    (typeof token === 'function' && erased.test(token.name))
  );
}

/** Explains a need that nothing meets. */
export function explainMissing(graph: Graph, part: Part, need: Need): Problem {
  const rows = [neededBy(part, need)];
  if (need.token === part.token) {
    return {
      code: 'CIRCULAR_DEPENDENCY',
      headline: `${labelOfPart(part)} asks for its own token, which Nest never gives`,
      rows,
      advice: 'Provide one of the two under another token.',
    };
  }
  if (!isBlank(need.token)) return explainUnseen(graph, part.unit, need.token, rows);
  return {
    code: 'UNKNOWN_TYPE',
    headline: `The type of a dependency is ${need.token ? `only known as ${labelOfToken(need.token)}` : 'undefined'}`,
    rows,
    advice:
      'Name its token with @Inject(). For a class, import it without "type", or use forwardRef() if two files import each other.',
  };
}

/** Explains a class whose constructor Nest would call without its arguments. */
export function explainUnrecorded(part: Part): Problem {
  return {
    code: 'UNKNOWN_TYPE',
    headline: `The types of the constructor of ${labelOfPart(part)} were not recorded, so Nest would pass undefined`,
    advice:
      'Compile the tests with emitDecoratorMetadata. esbuild cannot: under Vitest, use unplugin-swc or Vite 8.',
  };
}

/** Explains parts that wait for each other. */
export function explainCycle(cycle: readonly Part[]): Problem {
  return {
    code: 'CIRCULAR_DEPENDENCY',
    headline: 'Providers depend on each other',
    rows: [...cycle, cycle[0]!].map((part, index) => ({
      label: 'cycle',
      text: `${index > 0 ? '→ ' : ''}${labelOfPart(part)}`,
    })),
    advice: 'Break the cycle, or inject the classes with forwardRef().',
  };
}

/** Explains a token that gives different objects in several modules. */
export function explainAmbiguous(token: unknown, parts: readonly Part[], asker: Asker): Problem {
  const label = labelOfToken(token);
  return {
    code: 'AMBIGUOUS_BEAN',
    headline: `${parts.length} providers of ${label}, where one is needed`,
    rows: [
      ...askerRows(asker),
      ...parts.map((part) => ({ label: 'found', text: labelOfPart(part) })),
    ],
    advice: `Choose one with inModule(${nameOfToken(parts[0]!.unit.type)}, ${label}).`,
  };
}

/** Explains an override that cannot apply. */
export function explainOverride(asker: Asker, headline: string, advice: string): Problem {
  return { code: 'INVALID_OVERRIDE', headline, rows: askerRows(asker), advice };
}
