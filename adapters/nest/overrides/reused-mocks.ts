import { formatSite, type Site } from '../../../src/support/errors/site.js';
import { isObject } from '../../../src/support/values.js';
import { warnOnce } from '../../../src/support/warn.js';
import type { Graph } from '../graph/graph.js';
import { codeOfToken, labelOfNode, type ProviderNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';

const DEPTH = 3;

// By descriptors, since a getter or a library's proxy may throw when it is read.
function hasMockFunction(value: unknown, depth: number): boolean {
  if (!isObject(value)) return false;
  const own = Object.getOwnPropertyDescriptors(value);
  if (typeof value === 'function') return '_isMockFunction' in own || 'isSinonProxy' in own;
  return depth > 0 && Object.values(own).some((it) => hasMockFunction(it.value, depth - 1));
}

function isMockValue(_: Graph, { providerKind, kind, recipe, moduleNode }: ProviderNode): boolean {
  try {
    return (
      providerKind === 'value' &&
      kind === 'provider' &&
      !moduleNode.core &&
      hasMockFunction(recipe, DEPTH)
    );
  } catch {
    return false;
  }
}

const used = new WeakSet<object>();

/** Warns of each `useValue` with the runner's mock functions that an earlier test has had too. */
export function warnOfReusedMocks({ wiring, slice }: Plan, site: Site | undefined): void {
  const nodes = wiring.graph.select(isMockValue).filter((node) => slice.isReal(node));
  for (const node of nodes.filter(({ recipe }) => used.has(recipe as object))) {
    warnOnce(
      `The useValue of ${labelOfNode(node)} holds mock functions, and each test gets the same ones, with the calls and stubs of those before it.\n` +
        `   Make them anew for each test with nestModule(() => ({ providers: […] })) at ${formatSite(site)}, or use mockBean(${codeOfToken(node.token)}).`,
    );
  }
  for (const { recipe } of nodes) used.add(recipe as object);
}
