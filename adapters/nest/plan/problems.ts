import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { Site } from '../../../src/support/errors/site.js';
import { didYouMean } from '../../../src/support/errors/suggest.js';
import type { Graph } from '../graph/graph.js';
import {
  labelOfNode,
  labelOfToken,
  nameOfToken,
  type Dependency,
  type ProviderNode,
  type ModuleNode,
} from '../graph/model.js';

/** A fixture, or a call on the context. */
export interface Requester {
  readonly fixture?: string | undefined;
  readonly site?: Site | undefined;
}

/** The row that names a fixture, if there is one. */
export function requesterRows({ fixture, site }: Requester): Row[] {
  return fixture === undefined ? [] : [{ label: 'fixture', text: fixture, site }];
}

/** Where a dependency is injected, such as `argument 0`. */
export function placeOf({ place }: Dependency): string {
  return typeof place === 'number' ? `argument ${place}` : `field ${String(place)}`;
}

function neededBy(node: ProviderNode, dependency: Dependency): Row {
  return { label: 'needed by', text: `${labelOfNode(node)}, ${placeOf(dependency)}` };
}

function nearNames(graph: Graph, token: unknown): string {
  const name = nameOfToken(token);
  const known = [...graph.tokens()];
  const namesake = known.find((other) => other !== token && nameOfToken(other) === name);
  if (namesake === undefined) return didYouMean(name, known.map(nameOfToken));
  return ` A different ${typeof namesake === 'function' ? 'class' : typeof namesake} of that name is in ${nameOfToken(graph.matching(namesake)[0]!.moduleNode.type)}.`;
}

/** Explains a token that a test names and no module has. */
export function explainUnknown(
  graph: Graph,
  token: unknown,
  requester: Requester,
  advice?: string,
): Problem {
  return {
    code: 'NO_SUCH_BEAN',
    headline: `No module provides ${labelOfToken(token)}.${nearNames(graph, token)}`,
    rows: requesterRows(requester),
    advice:
      advice ??
      'Name a token that the application provides. Tokens match exactly: a subclass does not answer for its base.',
  };
}

/** Explains a token that a module cannot see. `rows` say who asks. */
export function explainUnseen(
  graph: Graph,
  moduleNode: ModuleNode,
  token: unknown,
  rows: Row[],
): Problem {
  const [label, here] = [labelOfToken(token), nameOfToken(moduleNode.type)];
  const others = graph.providersOf(token).filter((node) => node.moduleNode !== moduleNode);
  const isImported = ({ moduleNode: other }: ProviderNode): boolean =>
    moduleNode.imports.includes(other);
  const isExported = ({ moduleNode: other }: ProviderNode): boolean => other.exports.has(token);
  const nearest = others.find(isImported) ?? others.find(isExported) ?? others[0];
  const there = nearest && nameOfToken(nearest.moduleNode.type);
  const steps = nearest && [
    ...(isExported(nearest) ? [] : [`${label} to the exports of ${there}`]),
    ...(isImported(nearest) ? [] : [`${there} to the imports of ${here}`]),
  ];
  return {
    code: 'NO_SUCH_BEAN',
    headline: `No provider of ${label} in ${here}.${nearest ? '' : nearNames(graph, token)}`,
    rows: [
      ...rows,
      ...others.map((node) => ({
        label: 'found',
        text: `${labelOfNode(node)}, which ${isExported(node) ? 'exports' : 'does not export'} it`,
      })),
    ],
    advice: steps?.length
      ? `Add ${steps.join(', and ')}.`
      : `Add it to the providers of ${here}, or add mockBean(${label}) to the fixtures.`,
  };
}

/** Whether a recorded type is what a compiler leaves of an interface, a primitive or an early import. */
export function isErasedType(token: unknown): boolean {
  const erased = /^(Object|Function|Array|String|Number|Boolean|Promise|Symbol|BigInt)$/;
  return (
    token === undefined ||
    token === null ||
    (typeof token === 'function' && erased.test(token.name))
  );
}

/** Explains a dependency that no provider meets. */
export function explainMissing(graph: Graph, node: ProviderNode, dependency: Dependency): Problem {
  const rows = [neededBy(node, dependency)];
  if (dependency.token === node.token) {
    return {
      code: 'CIRCULAR_DEPENDENCY',
      headline: `${labelOfNode(node)} asks for its own token, which Nest never gives`,
      rows,
      advice: 'Provide one of the two under another token.',
    };
  }
  if (!isErasedType(dependency.token))
    return explainUnseen(graph, node.moduleNode, dependency.token, rows);
  return {
    code: 'UNKNOWN_TYPE',
    headline: `The type of a dependency is ${dependency.token ? `only known as ${labelOfToken(dependency.token)}` : 'undefined'}`,
    rows,
    advice:
      'Name its token with @Inject(). For a class, import it without "type", or use forwardRef() if two files import each other.',
  };
}

/** Explains a class whose constructor Nest would call without its arguments. */
export function explainUnrecorded(node: ProviderNode): Problem {
  return {
    code: 'UNKNOWN_TYPE',
    headline: `The types of the constructor of ${labelOfNode(node)} were not recorded, so Nest would pass undefined`,
    advice:
      'Compile the tests with emitDecoratorMetadata. esbuild cannot: under Vitest, use unplugin-swc or Vite 8.',
  };
}

/** Explains nodes that wait for each other. */
export function explainCycle(cycle: readonly ProviderNode[]): Problem {
  return {
    code: 'CIRCULAR_DEPENDENCY',
    headline: 'Providers depend on each other',
    rows: [...cycle, cycle[0]!].map((node, index) => ({
      label: 'cycle',
      text: `${index > 0 ? '→ ' : ''}${labelOfNode(node)}`,
    })),
    advice: 'Break the cycle, or inject the classes with forwardRef().',
  };
}

/** Explains a token that gives different objects in several modules. */
export function explainAmbiguous(
  token: unknown,
  nodes: readonly ProviderNode[],
  requester: Requester,
): Problem {
  const label = labelOfToken(token);
  return {
    code: 'AMBIGUOUS_BEAN',
    headline: `${nodes.length} providers of ${label}, where one is needed`,
    rows: [
      ...requesterRows(requester),
      ...nodes.map((node) => ({ label: 'found', text: labelOfNode(node) })),
    ],
    advice: `Choose one with inModule(${nameOfToken(nodes[0]!.moduleNode.type)}, ${label}).`,
  };
}

/** Explains an override that cannot apply. */
export function explainOverride(requester: Requester, headline: string, advice: string): Problem {
  return { code: 'INVALID_OVERRIDE', headline, rows: requesterRows(requester), advice };
}
