// The third rule of a slice: what it can neither build nor ignore on its own, and the warning about that.
import { HttpAdapterHost } from '@nestjs/core';
import { formatSite, type Site } from '../../../src/support/errors/site.js';
import { isObject } from '../../../src/support/values.js';
import { hasDiscoveryMetadata } from '../graph/decorated.js';
import { verdictOn } from './discoverers.js';
import { servesRequests } from '../graph/libraries.js';
import {
  codeOfToken,
  declaresAny,
  declaresUse,
  HOOKS,
  isBuiltIn,
  labelOfNode,
  nameOfNode,
  onlyCloses,
  takes,
  type ProviderNode,
} from '../graph/model.js';
import type { Slice } from './slice.js';
import { discoverersIn } from './uninjected.js';

/** The nodes that a slice leaves out though they may act on it, each with what it would do. */
export function undecidedIn(slice: Slice): Map<ProviderNode, string> {
  const { wiring, kept, omitted } = slice;
  const { graph } = wiring;
  const isOut = (node: ProviderNode): boolean => !kept.has(node) && !omitted.has(node);

  // From each real provider up through its consumers that are not built.
  const reached = new Map<ProviderNode, ProviderNode>();
  for (const node of kept.keys())
    if (!isBuiltIn(node) && !wiring.isMock(wiring.resolveAlias(node))) reached.set(node, node);
  for (const [node, real] of reached) {
    for (const consumer of graph.consumersOf(node))
      if (isOut(consumer) && !reached.has(consumer) && !wiring.replacements.has(consumer))
        reached.set(consumer, real);
  }

  const effectOf = (node: ProviderNode): string | undefined => {
    const real = reached.get(node);
    const isDirect = real && graph.dependenciesOf(node).includes(real);
    if (real && !(isDirect && node.providerKind === 'alias'))
      return `would ${isDirect ? 'be given' : 'reach'} ${nameOfNode(real)}`;
    return slice.serves && takes(node, HttpAdapterHost)
      ? 'would be given the HTTP server'
      : undefined;
  };
  // Nest makes its own instance of a guard or middleware, and does not use one that is listed as a provider.
  const isEnhancer = ({ token }: ProviderNode): boolean =>
    declaresUse(token) || graph.matching(token).some((it) => it.kind === 'enhancer' || it.role);
  // Such a library is given settings all the same, but has nothing to close and no request to serve.
  const isOfIdleLibrary = (node: ProviderNode): boolean => {
    const { moduleNode, kind } = node;
    if (
      !moduleNode.dynamic ||
      slice.used.has(moduleNode) ||
      graph.dependenciesOf(node).some((it) => reached.get(it) === it)
    )
      return false;
    return (kind === 'module' && onlyCloses(node)) || servesRequests(moduleNode.nodes[0]!);
  };
  // The shared context that built a provider also runs the hooks that open and close it.
  const managesShared = (node: ProviderNode): boolean => {
    const given = graph.dependenciesOf(node).filter((it) => !isBuiltIn(it));
    const isShared = (it: ProviderNode): boolean =>
      it.moduleNode === node.moduleNode && wiring.isShared(it);
    return node.kind === 'module'
      ? declaresAny(node, HOOKS) && given.some(isShared)
      : onlyCloses(node) && given.every((it) => isShared(it) && it.providerKind === 'factory');
  };
  const undecided = new Map<ProviderNode, string>();
  for (const node of graph.nodes) {
    const effect = isOut(node) && graph.consumersOf(node).length === 0 && effectOf(node);
    if (!effect || servesRequests(node) || isEnhancer(node) || isOfIdleLibrary(node)) continue;
    if (reached.has(node) && managesShared(node)) continue;
    // Nest makes a provider of another scope only for a consumer, or for a library that finds its decorators.
    if (node.scope === 'singleton' || hasDiscoveryMetadata(node)) undecided.set(node, effect);
  }
  for (const node of discoverersIn(graph))
    if (isOut(node) && verdictOn(node, slice) === 'undecided')
      undecided.set(node, 'would discover providers of the slice');
  return undecided;
}

/** The places of the `nestModule()` calls for which a class or factory has been named in a warning. */
const warned = new WeakMap<object, Set<string>>();

/** Warns of the undecided parts of a slice, unless earlier warnings have named them all. */
export function warnOfUndecided(slice: Slice, site: Site | undefined): void {
  const undecided = [...undecidedIn(slice)];
  if (undecided.length === 0) return;
  const place = formatSite(site);
  const news = undecided.filter(([{ recipe, providerKind, moduleNode, token }]) => {
    // Nest makes the function of an alias anew for each scan.
    const owner = providerKind !== 'alias' && isObject(recipe) ? recipe : moduleNode.type;
    const known = warned.get(owner) ?? new Set<string>();
    warned.set(owner, known);
    return known.size < known.add(`${place} ${codeOfToken(token)}`).size;
  });
  if (news.length === 0) return;
  const width = Math.max(...undecided.map(([node]) => labelOfNode(node).length));
  const { graph } = slice.wiring;
  const nodes = undecided.map(([node]) => node);
  // Another module's copy of a provider may be injected, and `omit` would name that too.
  const canBeOmitted = ({ token }: ProviderNode): boolean =>
    graph.matching(token).every((it) => graph.consumersOf(it).length === 0);
  const listOf = (some: ProviderNode[]): string => [...new Set(some.map(entryFor))].join(', ');
  const lines = [
    `beanbed: A slice leaves out what nothing injects, and ${undecided.length === 1 ? 'this' : 'these'} would act on it in the whole application:`,
    ...undecided.map(([node, effect]) => `   ${labelOfNode(node).padEnd(width)}   ${effect}`),
    `   Put each name on one of these lines, in the options of nestModule()${place && ` at ${place}`}:`,
    `      keep: [${listOf(nodes)}], // built in every slice`,
    `      omit: [${listOf(nodes.filter(canBeOmitted))}], // never built, in the whole application either`,
    '   For a name that you cannot import, give its module. With warn: false, they stay out in silence.',
  ];
  console.warn(lines.join('\n'));
}

// A dynamic module may make up a symbol or a class that no test can import.
function entryFor({ token, moduleNode }: ProviderNode): string {
  const isHidden = moduleNode.dynamic && typeof token === 'symbol';
  return codeOfToken(isHidden ? moduleNode.type : token);
}
