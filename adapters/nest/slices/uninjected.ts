// The second rule of a slice: which providers join it though nothing in it injects them.
import { ModuleRef } from '@nestjs/core';
import { isObject } from '../../../src/support/values.js';
import { hasDiscoveryMetadata } from '../graph/decorated.js';
import { isDiscoverer, verdictOn } from './discoverers.js';
import type { Graph } from '../graph/graph.js';
import { servesRequests } from '../graph/libraries.js';
import {
  declaresAny,
  HOOKS,
  isBuiltIn,
  isPrivate,
  nameOfNode,
  nameOfToken,
  onlyCloses,
  STARTING_HOOKS,
  takes,
  type ProviderNode,
  type ModuleNode,
} from '../graph/model.js';
import type { Slice } from './slice.js';

/** Adds the providers that belong to what a slice builds, until there are no more. */
export function completeSlice(slice: Slice): void {
  for (let size = -1; size < slice.kept.size + slice.used.size;) {
    size = slice.kept.size + slice.used.size;
    addModuleClasses(slice);
    addRestOfDynamicModules(slice);
    addEffectsAndClosers(slice);
    addDiscoverers(slice);
    addFetched(slice);
  }
}

/** The discoverers of an application. */
export function discoverersIn(graph: Graph): readonly ProviderNode[] {
  return graph.select(isDiscoverer);
}

function addModuleClasses(slice: Slice): void {
  for (const [moduleNode, from] of slice.used) {
    const node = moduleNode.nodes[0]!;
    if (slice.kept.has(node)) continue;
    if (declaresAny(node, HOOKS) || needsNothingMore(slice, node))
      slice.keep([node], { from, text: `it is the module of ${nameOfNode(from)}` });
  }
}

function addRestOfDynamicModules(slice: Slice): void {
  const { graph } = slice.wiring;
  const modules = new Map([...slice.used].filter(([it]) => it.dynamic));
  for (const node of slice.wiring.replacements.keys())
    if (node.moduleNode.dynamic && slice.wiring.isShared(node)) modules.set(node.moduleNode, node);
  for (const { moduleNode } of graph.select(isWrapperModule)) {
    const source = moduleNode.ownImports.find(
      (it) => moduleNode.exports.has(it.type) && slice.used.has(it),
    );
    if (source) modules.set(moduleNode, slice.used.get(source)!);
  }
  for (const [moduleNode, from] of modules) {
    for (const imported of moduleNode.dynamic ? moduleNode.ownImports : [])
      if (!graph.isInjectedFrom(imported) && !modules.has(imported)) modules.set(imported, from);
    const text = `it is part of ${nameOfToken(moduleNode.type)}, which belongs with ${nameOfNode(from)}`;
    for (const node of moduleNode.nodes)
      if (!slice.kept.has(node) && belongsToModule(slice, node)) slice.join([node], { from, text });
  }
}

/** Whether a node is the class of a dynamic module with no providers. That is in use if what it re-exports is. */
function isWrapperModule(_: Graph, { kind, moduleNode }: ProviderNode): boolean {
  return kind === 'module' && moduleNode.dynamic && moduleNode.written.length === 0;
}

function belongsToModule(slice: Slice, node: ProviderNode): boolean {
  const { graph } = slice.wiring;
  const { moduleNode, kind } = node;
  if (kind === 'module')
    return (moduleNode.dynamic || !servesRequests(node)) && needsNothingMore(slice, node, isHelper);
  if (kind !== 'provider' || node.scope !== 'singleton' || servesRequests(node)) return false;
  // The listeners, jobs and workers of a plain module are the application's, whoever imports it.
  if (!moduleNode.dynamic && hasDiscoveryMetadata(node)) return false;
  if (graph.consumersOf(node).length === 0) return needsNothingMore(slice, node, isHelper);
  // Making a Mongoose discriminator changes the model that it is given, whoever injects the result.
  const isProduct = (it: ProviderNode): boolean =>
    it.providerKind === 'factory' && it.moduleNode === moduleNode && !isPrivate(it);
  return (
    isProduct(node) &&
    graph.dependenciesOf(node).some((it) => isProduct(it) && slice.isReal(it)) &&
    needsNothingMore(slice, node)
  );
}

/** Whether a provider only works for others in its module. */
function isHelper(node: ProviderNode): boolean {
  return (
    node.providerKind === 'value' ||
    node.providerKind === 'alias' ||
    (isPrivate(node) && !starts(node))
  );
}

function starts(node: ProviderNode): boolean {
  return declaresAny(node, STARTING_HOOKS);
}

/**
 * Whether a factory is there for its effect on what it is given, as the loaders of @nestjs/config
 * are: nothing injects it, and it is private to a library or under a symbol, so no test can name it.
 */
function isEffect(graph: Graph, node: ProviderNode): boolean {
  const { providerKind, scope, token, moduleNode, role } = node;
  const isHidden = isPrivate(node) && !role && (moduleNode.dynamic || typeof token === 'symbol');
  return (
    providerKind === 'factory' &&
    scope === 'singleton' &&
    isHidden &&
    !graph.nodes.some((it) => takes(it, token))
  );
}

/** Whether a module of the same class as a node's is in use, and the node needs little beyond its own. */
function isWithinLibraryInUse({ wiring, kept, used }: Slice, node: ProviderNode): boolean {
  const { moduleNode } = node;
  const isNear = (it: ProviderNode): boolean =>
    it.moduleNode === moduleNode ||
    (it.moduleNode.global &&
      it.dependencies.length === 0 &&
      moduleNode.ownImports.includes(it.moduleNode));
  return (
    [...used.keys()].some(({ type }) => type === moduleNode.type) &&
    wiring.reachedFrom(node, (it) => !kept.has(it)).every(isNear)
  );
}

function isCloser(_: Graph, node: ProviderNode): boolean {
  return node.kind === 'provider' && onlyCloses(node);
}

function addEffectsAndClosers(slice: Slice): void {
  const { graph } = slice.wiring;
  const realGivenTo = (node: ProviderNode): ProviderNode[] =>
    slice.kept.has(node) ? [] : graph.dependenciesOf(node).filter((it) => slice.isReal(it));
  for (const node of graph.select(isEffect)) {
    const [from] = realGivenTo(node);
    if (from && (typeof node.token === 'symbol' || isWithinLibraryInUse(slice, node)))
      slice.keep([node], { from, text: `it sets up ${nameOfNode(from)}` });
  }
  for (const node of graph.select(isCloser)) {
    // One that is given anything else may have opened what it closes.
    const from = realGivenTo(node).find(
      (it) => it.providerKind === 'factory' && it.moduleNode === node.moduleNode,
    );
    if (from && needsNothingMore(slice, node))
      slice.join([node], { from, text: `it may close ${nameOfNode(from)}` });
  }
}

function addDiscoverers(slice: Slice): void {
  const reason = { text: 'it discovers providers of the slice' };
  for (const node of discoverersIn(slice.wiring.graph)) {
    if (slice.kept.has(node) || slice.omitted.has(node)) continue;
    const verdict = verdictOn(node, slice);
    if (verdict === 'uses') slice.keep([node], reason);
    if (verdict !== 'joins') continue;
    slice.join([node], reason);
    const module = node.moduleNode.nodes[0]!;
    if (!servesRequests(module) && needsNothingMore(slice, module))
      slice.join([module], { from: node, text: `it is the module of ${nameOfNode(node)}` });
  }
}

function takesModuleRef(_: Graph, node: ProviderNode): boolean {
  return (
    takes(node, ModuleRef) &&
    (node.moduleNode.dynamic || declaresAny(node, [...HOOKS, 'configure']))
  );
}

// ModuleRef.get() is synchronous, so what a library may fetch for itself has to be built beforehand.
function addFetched(slice: Slice): void {
  const { graph } = slice.wiring;
  for (const from of graph.select(takesModuleRef)) {
    if (!slice.isReal(from)) continue;
    const { moduleNode } = from;
    const isOnlyAtClose = onlyCloses(from) && !declaresAny(from, ['configure']);
    const fetchesAny = !isOnlyAtClose && (moduleNode.dynamic || from.kind === 'module');
    const mayFetch = (node: ProviderNode): boolean => {
      if (slice.kept.has(node) || node.kind !== 'provider' || servesRequests(node)) return false;
      if (node.providerKind === 'value') return !hasHooks(node.recipe);
      const isPassive =
        !hasDiscoveryMetadata(node) && (!starts(node) || typeof node.token !== 'function');
      const isForIt = fetchesAny || graph.consumersOf(node).length === 0;
      return (
        node.moduleNode === moduleNode &&
        isPrivate(node) &&
        isPassive &&
        isForIt &&
        needsNothingMore(slice, node, isHelper)
      );
    };
    // A library's options are often in another of its modules, as those of forRoot() are.
    const isOfLibrary = (it: ModuleNode): boolean => it.type === moduleNode.type;
    const nodes = graph.moduleScan.moduleNodes.filter(isOfLibrary).flatMap(({ nodes }) => nodes);
    const text = `${nameOfNode(from)} may fetch it through ModuleRef`;
    slice.join(nodes.filter(mayFetch), { from, text });
  }
}

function hasHooks(value: unknown): boolean {
  return isObject(value) && HOOKS.some((hook) => hook in value);
}

/** Whether a node needs nothing that is not built, but for Nest's own and some of its module's providers. */
function needsNothingMore(
  slice: Slice,
  node: ProviderNode,
  mayAdd?: (node: ProviderNode) => boolean,
): boolean {
  const { wiring, kept } = slice;
  const isAllowed = (it: ProviderNode): boolean =>
    it === node ||
    it.kind === 'builtin' ||
    (!!mayAdd && (isBuiltIn(it) || (it.moduleNode === node.moduleNode && mayAdd(it))));
  return wiring
    .reachedFrom(node, (it) => !kept.has(it))
    .every((it) => isAllowed(it) && wiring.isSatisfied(it));
}
