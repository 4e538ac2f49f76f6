// Passport keeps its strategies in one table for the process, where each adds itself as it is made.
import { globalSingleton } from '../../../src/support/symbols.js';
import type { Indexable } from '../../../src/support/values.js';
import { warnOnce } from '../../../src/support/warn.js';
import type { Graph } from '../graph/graph.js';
import { isPassportStrategy } from '../graph/libraries.js';
import { nameOfNode, typeOf, type ProviderNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';

interface Holder {
  /** The classes of its application's strategies, each with whether this test builds the real one. */
  readonly strategies: ReadonlyMap<unknown, boolean>;
}

/** For each table, the open tests that have strategies for it, and what it held before the first. */
const tables = globalSingleton(
  'passport',
  () => new WeakMap<object, { before: Indexable; holders: Set<Holder> }>(),
);

const isStrategy = (_: Graph, node: ProviderNode): boolean => isPassportStrategy(node);

function tableOf(node: ProviderNode): Indexable | undefined {
  const prototype = typeOf(node)!.prototype as {
    getPassportInstance(): { _strategies?: Indexable } | undefined;
  };
  try {
    return prototype.getPassportInstance()?._strategies;
  } catch {
    // A subclass may take it from a field, and then has a Passport of its own.
    return undefined;
  }
}

/** Notes Passport's strategies before a test adds its own, and gives what puts them back. */
export function snapshotStrategies({ wiring, slice }: Plan, serves: boolean): () => void {
  const nodes = wiring.graph.select(isStrategy).filter((it) => serves || slice.isReal(it));
  const holder: Holder = { strategies: new Map(nodes.map((it) => [it.recipe, slice.isReal(it)])) };
  const releases = [...new Set(nodes.map(tableOf).filter((it) => it !== undefined))].map(
    (table) => {
      const held = tables.get(table) ?? { before: { ...table }, holders: new Set<Holder>() };
      tables.set(table, held);
      const isContested = (node: ProviderNode): boolean =>
        [...held.holders].some(
          ({ strategies }) =>
            strategies.has(node.recipe) && (strategies.get(node.recipe) || slice.isReal(node)),
        );
      for (const node of nodes.filter(isContested)) {
        warnOnce(
          `Two open tests share the Passport strategy ${nameOfNode(node)}. Passport keeps one for the process, so the requests of both go to the latest, with its mocks. Do not run these tests concurrently.`,
        );
      }
      held.holders.add(holder);
      return (): void => {
        held.holders.delete(holder);
        if (held.holders.size > 0) return;
        tables.delete(table);
        for (const name of Object.keys(table)) delete table[name];
        Object.assign(table, held.before);
      };
    },
  );
  return () => releases.forEach((release) => release());
}
