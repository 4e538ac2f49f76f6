import { sourceOf } from '../../src/support/classes.js';
import { tokenize } from '../../src/support/tokens.js';
import type { Graph } from './graph.js';
import type { Part } from './model.js';

const known = new WeakMap<Graph, readonly Part[]>();

/**
 * The factories that are there for what they do to the providers which they are given, as
 * @nestjs/config's are that fill in the configuration. Nothing injects them, and they either return
 * nothing or have a symbol for a token that their module keeps to itself.
 */
export function effectsIn(graph: Graph): readonly Part[] {
  if (!known.has(graph)) {
    const injected = new Set(graph.parts.flatMap(({ needs }) => needs.map(({ token }) => token)));
    const isEffect = ({ way, scope, role, token, unit, recipe }: Part): boolean =>
      way === 'factory' &&
      scope === 'singleton' &&
      !role &&
      !injected.has(token) &&
      ((typeof token === 'symbol' && !unit.exports.has(token)) || returnsNothing(recipe as object));
    known.set(graph, graph.parts.filter(isEffect));
  }
  return known.get(graph)!;
}

function returnsNothing(factory: object): boolean {
  const tokens = tokenize(sourceOf(factory));
  const body = tokens.findIndex(({ text, end }) => text === '{' && end === tokens.length - 1);
  const isBlock = body > 0 && ['=>', ')'].includes(tokens[body - 1]!.text);
  return isBlock && !tokens.slice(body).some(({ text }) => text === 'return' || text === 'native');
}
