import { descriptionOf } from '../../../src/container/wiring/describe.js';
import type {
  BeanDescription,
  ContextDescription,
} from '../../../src/container/wiring/description.js';
import { reasonFor } from './chain.js';
import { marksOf } from '../graph/decorated.js';
import {
  isBuiltIn,
  labelOfNode,
  labelOfToken,
  nameOfNode,
  nameOfToken,
  typeOf,
  type ProviderNode,
} from '../graph/model.js';
import type { Plan } from './plan.js';
import { placeOf } from './problems.js';
import { undecidedIn } from '../slices/undecided.js';

/** A name for each node. It has the module in it where the token alone would not tell nodes apart. */
export function namesOf({ wiring, slice }: Plan): Map<ProviderNode, string> {
  const nodes = new Set([...wiring.graph.nodes, ...slice.kept.keys()]);
  const counts = new Map<string, number>();
  const count = (name: string): number => counts.set(name, (counts.get(name) ?? 0) + 1).get(name)!;
  for (const node of nodes) count(nameOfNode(node));
  const names = new Map<ProviderNode, string>();
  for (const node of nodes) {
    const name = counts.get(nameOfNode(node)) === 1 ? nameOfNode(node) : labelOfNode(node);
    const number = count(`#${name}`);
    names.set(node, number > 1 ? `${name} #${number}` : name);
  }
  return names;
}

/** The nodes that a description shows: Nest's own only if something asks for them. */
export function shownIn({ wiring, slice }: Plan): ProviderNode[] {
  const isHidden = ({ kind, moduleNode }: ProviderNode): boolean =>
    kind === 'builtin' ||
    moduleNode.core ||
    (kind === 'module' && moduleNode === wiring.graph.moduleScan.moduleNodes[1]);
  const kept = [...new Set([...wiring.graph.nodes, ...slice.kept.keys()])].filter((it) =>
    slice.kept.has(it),
  );
  const asked = new Set(
    kept.flatMap((node) =>
      isHidden(node) ? [] : wiring.linksOf(node).map(({ visible }) => visible?.node),
    ),
  );
  return kept.filter((node) => !isHidden(node) || asked.has(node) || wiring.replacements.has(node));
}

/** Describes an application after beanbed's own beans, and builds nothing. */
export function describePlan(
  plan: Plan,
  own: Pick<ContextDescription, 'profiles' | 'beans' | 'leftOut' | 'ignored' | 'scripts'>,
  isCreated: (node: ProviderNode) => boolean,
): ContextDescription {
  const { wiring, slice } = plan;
  const names = namesOf(plan);
  const undecided = undecidedIn(slice);
  const outside = wiring.graph.nodes
    .filter((node) => !slice.kept.has(node) && node.kind !== 'builtin')
    .filter(
      (node) =>
        node.kind !== 'module' || node.moduleNode !== wiring.graph.moduleScan.moduleNodes[1],
    )
    .sort((a, b) => +isListener(b) - +isListener(a))
    .map((node) => ({
      name: names.get(node)!,
      source: sourceOf(node),
      reason: slice.omitted.has(node) ? 'it is omitted' : whyOutside(node, undecided.get(node)),
      ...(isBuiltIn(node) && { builtIn: true as const }),
    }));
  return descriptionOf({
    profiles: own.profiles,
    ignored: own.ignored,
    scripts: own.scripts,
    beans: [
      ...shownIn(plan).map((node) => describeNode(plan, node, names, isCreated(node))),
      ...own.beans,
    ],
    leftOut: [...outside, ...own.leftOut],
  });
}

function isListener(node: ProviderNode): boolean {
  const { methods, onClass } = marksOf(node);
  return methods.length > 0 || onClass.some((key) => /handler|saga|processor/i.test(String(key)));
}

/** `effect` is what an undecided node would do in the whole application. */
function whyOutside(node: ProviderNode, effect: string | undefined): string {
  const outside = 'it is outside the slice';
  if (!isListener(node)) return effect ? `${outside}, and undecided: it ${effect}` : outside;
  const methods = marksOf(node)
    .methods.map((name) => `${name}()`)
    .join(', ');
  return `${outside}, so this listener will not run${methods && `: ${methods}`}`;
}

function sourceOf({ moduleNode }: ProviderNode): string {
  return nameOfToken(moduleNode.type);
}

function describeNode(
  { wiring, slice, lazy }: Plan,
  node: ProviderNode,
  names: ReadonlyMap<ProviderNode, string>,
  created: boolean,
): BeanDescription {
  const replacedBy = wiring.replacements.get(node)?.override;
  const spiedBy = (wiring.wraps.get(node) ?? []).map(({ fixture }) => fixture);
  const source = replacedBy?.source;
  const type = source?.class ?? typeOf(node);
  const providerKind = !source
    ? node.providerKind
    : 'value' in source
      ? 'value'
      : source.factory
        ? 'factory'
        : 'class';
  return {
    name: names.get(node)!,
    aliases: [],
    type: type && labelOfToken(type),
    scope: wiring.scopeOf(node),
    lazy: false,
    primary: false,
    description: undefined,
    origin: providerKind === 'class' ? `class ${labelOfToken(type)}` : providerKind,
    source: sourceOf(node),
    created,
    inherited: false,
    verdicts: [],
    ...(lazy && { reason: reasonFor(slice, node) }),
    ...(isBuiltIn(node) && !replacedBy && spiedBy.length === 0 && { builtIn: true }),
    dependencies: wiring.linksOf(node).map(({ dependency, visible, own }) => ({
      place: placeOf(dependency),
      kind: own ? 'builtin' : 'bean',
      wants: nameOfToken(dependency.token),
      beans: visible ? [names.get(visible.node)!] : [],
      optional: dependency.optional,
      deferred: undefined,
      problem: visible || own || dependency.optional ? undefined : 'missing',
    })),
    override:
      replacedBy || spiedBy.length > 0
        ? { replacedBy: replacedBy?.fixture, spiedBy, automatic: replacedBy?.automatic ?? false }
        : undefined,
  };
}
