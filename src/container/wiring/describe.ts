import { labelOf } from '../definition/key.js';
import type { Need, Place } from '../definition/need.js';
import { displayPath, type Site } from '../../support/errors/site.js';
import type { BeanDescription, ContextDescription } from './description.js';
import { edgesOf, type Edge, type Node } from './graph.js';
import { originOf, type Plan } from './plan.js';
import { renderMermaid, renderText } from './render.js';

type Dependency = BeanDescription['dependencies'][number];

/** Describes a plan's beans and dependencies, without instantiating any bean. */
export function describePlan(
  plan: Plan,
  activeProfiles: readonly string[],
  isCreated: (node: Node) => boolean,
  sourceOf: (site: Site | undefined) => string,
  ignored: ContextDescription['ignored'],
): ContextDescription {
  return descriptionOf({
    ignored,
    scripts: [...new Set(plan.registry.catalog.scans.flatMap(({ scripts }) => scripts))].map(
      displayPath,
    ),
    profiles: [...activeProfiles],
    beans: plan.nodes.map((node) =>
      describeBean(node, isCreated(node), sourceOf(node.definition.site)),
    ),
    leftOut: plan.registry.catalog.leftOut.map(({ definition: { name, site }, reason }) => ({
      name,
      source: sourceOf(site),
      reason,
    })),
  });
}

/** Makes a `ContextDescription` from plain data, by adding `toText()` and the other methods. */
export function descriptionOf({
  ignored,
  scripts,
  ...wiring
}: Pick<ContextDescription, 'profiles' | 'beans' | 'leftOut'> & {
  ignored?: ContextDescription['ignored'];
  scripts?: ContextDescription['scripts'];
}): ContextDescription {
  const description = {
    ...wiring,
    ...(ignored?.length && { ignored }),
    ...(scripts?.length && { scripts }),
  };
  const toText = (): string => renderText(description);
  const methods = {
    toText,
    toString: toText,
    toMermaid: (): string => renderMermaid(description),
    withoutLines: (): ContextDescription =>
      descriptionOf({
        profiles: [...wiring.profiles],
        beans: wiring.beans.map(withoutLine),
        leftOut: wiring.leftOut.map(withoutLine),
        ignored: ignored?.map(withoutLine),
        scripts,
      }),
  };
  // Not enumerable, so that a description compares, clones and serialises as data.
  const hidden = { enumerable: false };
  return Object.defineProperties(
    { ...description, ...methods },
    { toText: hidden, toString: hidden, toMermaid: hidden, withoutLines: hidden },
  );
}

function withoutLine<T extends { readonly source: string }>(item: T): T {
  return { ...item, source: item.source.replace(/(:\d+)+$/, '') };
}

function describeBean(node: Node, created: boolean, source: string): BeanDescription {
  const { definition, owner, dependsOn, inherited } = node;
  const type = definition.type ?? definition.keys[0];
  return {
    name: definition.name,
    aliases: [...definition.aliases],
    type: type && labelOf(type),
    scope: definition.scope,
    // A plan marks a parent's beans lazy only so that the child does not start them.
    lazy: definition.lazy && !inherited,
    primary: definition.primary,
    ...(definition.fallback && { fallback: true as const }),
    description: definition.description,
    origin: originOf(node),
    source,
    created,
    inherited,
    verdicts: [...definition.verdicts],
    dependencies: [...dependsOn, ...(owner ? [owner] : []), ...edgesOf(node)]
      .filter(({ need }) => need.kind !== 'omitted')
      .map((edge) => describeDependency(edge, node)),
    override: describeOverride(node),
  };
}

function describeOverride({ replacedBy, interceptedBy }: Node): BeanDescription['override'] {
  if (!replacedBy && interceptedBy.length === 0) return undefined;
  return {
    replacedBy: replacedBy?.fixture,
    spiedBy: interceptedBy.map(({ fixture }) => fixture),
    automatic: replacedBy?.automatic ?? false,
  };
}

function describeDependency({ need, targets, fault }: Edge, { definition }: Node): Dependency {
  return {
    place: placeOf(
      need.place,
      definition.args.some(({ place }) => place === need.place),
    ),
    kind: kindOf(need),
    wants: wantedBy(need),
    beans: targets.map(({ definition }) => definition.name),
    optional: need.optional,
    deferred: need.deferred,
    problem: fault?.kind,
  };
}

function placeOf({ kind, member, index }: Place, atCreation: boolean): string {
  if (kind === 'owner') return 'declared in';
  if (kind === 'dependsOn') return 'depends on';
  if (kind !== 'argument') return `${kind} ${member}`;
  return atCreation ? `argument ${index}` : `${member} argument ${index}`;
}

function kindOf({ kind, place }: Need): Dependency['kind'] {
  if (place.kind === 'lookup' || place.kind === 'dependsOn' || place.kind === 'owner')
    return place.kind;
  if (kind === 'all' || kind === 'map') return 'collection';
  return kind === 'property' || kind === 'builtin' ? kind : 'bean';
}

function wantedBy({ kind, key, text, nameFirst, template }: Need): string {
  // Show only property keys and expression paths: a default or the surrounding text would reveal a value.
  if (kind === 'property') {
    const keys = Array.from(text.matchAll(/\$\{([^:${}]+)/g), ([, name]) => name);
    const paths = (template?.parts ?? []).flatMap((part) =>
      typeof part === 'string' || !part.bean
        ? []
        : `#{${[part.bean, ...part.steps.map((step) => step.key)].join('.')}}`,
    );
    return [...keys, ...paths].join(', ');
  }
  return typeof key === 'object' || typeof key === 'function'
    ? labelOf(key)
    : (key ?? nameFirst ?? '');
}
