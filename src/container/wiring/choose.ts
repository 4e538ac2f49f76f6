// Autowiring: picks the beans that satisfy a dependency, by type, name, qualifier, `@Primary` and `@Fallback`.
import { matchesKey } from '../config/catalog.js';
import { isClass, type Key, type TypeKey } from '../definition/key.js';
import { needFor, type Need } from '../definition/need.js';
import type { Site } from '../../support/errors/site.js';
import { NONE } from '../../support/values.js';
import { edgeTo, type Edge, type Fault, type Node } from './graph.js';
import type { Registry } from './registry.js';

/** The dependency for a direct request, such as `getBean(key)`. `name` breaks a tie, as a field's name does. */
export function requestFor(key: Key, name = '', site?: Site): Need {
  const place = {
    kind: 'request',
    declaringClass: undefined,
    member: name,
    index: undefined,
    site,
  } as const;
  return needFor(key, place);
}

/** Picks the beans for a dependency. Injection, `getBean`, lookups and overrides all come through here. */
export function choose(registry: Registry, need: Need, from: Node | undefined): Edge {
  const picked = pick(registry, need, from);
  if ('kind' in picked) return edgeTo(from, need, NONE, picked);
  const parts = need.parts?.map((part) => choose(registry, part, from));
  return edgeTo(from, need, picked, undefined, parts);
}

function pick(registry: Registry, need: Need, from: Node | undefined): readonly Node[] | Fault {
  const named = need.nameFirst === undefined ? undefined : registry.named(need.nameFirst);
  if (named && (named !== from || need.key === need.nameFirst)) {
    const wanted = typeof need.key === 'string' ? undefined : need.key;
    return conflicts(named, wanted) ? { kind: 'mismatch', candidates: [named] } : [named];
  }
  if (need.kind === 'unknown') return { kind: 'unknown' };
  if (need.template) {
    const { beans } = need.template;
    const name = beans.find((next) => !registry.named(next));
    if (name === undefined) return beans.map((next) => registry.named(next)!);
    return need.optional ? NONE : { kind: 'missing', name };
  }
  if (need.kind === 'builtin') {
    // A test double, if there is one, replaces the built-in object that the context would supply.
    return registry.matching(need.key!).filter((node) => node.replacedBy && node !== from);
  }
  if (need.kind !== 'one' && need.kind !== 'all' && need.kind !== 'map') return NONE;

  const candidates = candidatesFor(registry, need, from);
  if (candidates.length === 0) {
    const mayBeEmpty =
      need.kind !== 'one' && need.place.kind !== 'field' && isCreationArgument(need, from);
    return need.optional || mayBeEmpty ? NONE : { kind: 'missing' };
  }
  if (need.kind !== 'one' || candidates.length === 1) return candidates;

  const primaries = nearest(candidates.filter((node) => node.definition.primary));
  if (primaries.length === 1) return primaries;
  if (primaries.length > 1) return { kind: 'ambiguous', candidates: primaries };
  const regular = candidates.filter((node) => !node.definition.fallback);
  if (regular.length === 1) return regular;
  const { kind, member } = need.place;
  const byName = kind === 'field' || kind === 'request' ? member.replace(/^#/, '') : undefined;
  const node = byName && candidates.find(({ definition }) => matchesKey(definition, byName));
  const rest = node ? [node] : unnamed(nearest(regular.length > 0 ? regular : candidates));
  return rest.length === 1 ? rest : { kind: 'ambiguous', candidates: rest };
}

// A context's own beans win a tie with its parent's.
function nearest(nodes: readonly Node[]): readonly Node[] {
  const own = nodes.filter((node) => !node.inherited);
  return own.length > 0 ? own : nodes;
}

// In a tie between added overrides, the one without a `name` wins. The others are for dependencies by name.
function unnamed(nodes: readonly Node[]): readonly Node[] {
  const general = nodes.filter((node) => node.replacedBy?.name === undefined);
  return general.length === 1 && nodes.every((node) => node.added) ? general : nodes;
}

function isCreationArgument(need: Need, from: Node | undefined): boolean {
  if (from === undefined || need.deferred !== undefined) return true;
  return from.definition.args.some(({ place }) => place === need.place);
}

function candidatesFor(registry: Registry, need: Need, from: Node | undefined): readonly Node[] {
  const { key, qualifier } = need;
  let candidates = registry.matching(key!);
  if (typeof key === 'string') return candidates;
  if (qualifier !== undefined) {
    const marked = candidates.filter(
      (node) =>
        node.replacedBy?.automatic ||
        matchesKey(node.definition, qualifier) ||
        node.definition.qualifiers.includes(qualifier),
    );
    // Fall back on the fixture's name as a qualifier: the dependencies of a factory's result are not known
    // when added beans are named.
    candidates =
      marked.length > 0
        ? marked
        : candidates.filter((node) => node.added && node.replacedBy?.fixture === qualifier);
  }
  const only = candidates[0];
  if (candidates.length === 1 && only !== from && only!.definition.autowireCandidate)
    return candidates;

  const eligible = candidates.filter((node) => node.definition.autowireCandidate);
  if (need.place.kind === 'request' || need.place.kind === 'lookup') {
    return eligible.length > 0 && need.kind === 'one' ? eligible : candidates;
  }
  // A bean that injects its own type means other beans, rather than itself or those of its own `@Bean` methods.
  const others = eligible.filter((node) => node !== from && !isProductOf(node, from));
  if (others.length > 0) return others;
  const mayBeSelf = need.kind === 'one' && !(need.optional && isCreationArgument(need, from));
  return mayBeSelf ? eligible : eligible.filter((node) => node !== from);
}

function isProductOf({ definition: { recipe } }: Node, owner: Node | undefined): boolean {
  return recipe.kind === 'method' && owner !== undefined && recipe.owner === owner.definition.name;
}

/** Whether a bean's class is known to be unrelated to the class `key`: it neither provides it nor is its base. */
export function conflicts({ definition: { type, keys } }: Node, key: TypeKey | undefined): boolean {
  return (
    isClass(key) && type !== undefined && !keys.includes(key) && !(key.prototype instanceof type)
  );
}
