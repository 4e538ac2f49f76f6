import { matchesKey } from '../config/catalog.js';
import { define } from '../config/define.js';
import { declaration } from '../definition/bean.js';
import type { Definition } from '../definition/definition.js';
import { defaultName, isTypeKey, type TypeKey } from '../definition/key.js';
import { nodeFor, type Node, type Override } from './graph.js';
import type { Registry } from './registry.js';
import { membersOf } from '../config/members.js';
import type { Need } from '../definition/need.js';
import { append } from '../../support/values.js';
import { choose, requestFor } from './choose.js';

/** Creates and names a new bean in `nodes` for each override that has no bean to replace. */
export class Additions {
  private readonly definitions = new Map<Override, Definition>();
  private askedNames: AskedNames | undefined;

  constructor(
    private readonly declared: Registry,
    private readonly overrides: readonly Override[],
    private readonly nodes: Node[],
  ) {}

  /** Whether the override is needed under its name (or else its fixture's): by a dependency, or in a collection. */
  isAskedFor(override: Override): boolean {
    if (override.automatic || !override.source) return false;
    return this.isAskedByName(override) || this.isCollected(override);
  }

  // False if real beans of the type exist: a name that matches none of them is more likely a typo.
  private isCollected(override: Override): boolean {
    const { key, name } = override;
    if (typeof key === 'string' || this.declared.matching(key as TypeKey).length > 0) return false;
    if (!this.asked.collects(this.definitionOf(override).keys)) return false;
    const isAlike = (other: Override): boolean =>
      other !== override && other.key === key && other.name === undefined && !other.automatic;
    return (
      name !== undefined ||
      this.overrides.some((other) => isAlike(other) && other.source && !this.isAskedByName(other))
    );
  }

  private get asked(): AskedNames {
    return (this.askedNames ??= new AskedNames(this.declared, [
      ...this.declared.nodes.map(({ definition }) => definition),
      ...this.overrides.filter(({ source }) => source).map((other) => this.definitionOf(other)),
    ]));
  }

  private isAskedByName(override: Override): boolean {
    const name = givenName(override) ?? override.fixture;
    return this.asked.has(name, this.definitionOf(override).keys);
  }

  /** Adds the bean for an override, or returns the bean that an equivalent override has already added. */
  add(override: Override): Node {
    const { nodes } = this;
    const { key, automatic } = override;
    const asked = this.askedName(override);
    const twin = nodes.find(
      ({ added, replacedBy }) =>
        added &&
        this.askedName(replacedBy!) === asked &&
        (replacedBy!.key === key || (givenName(override) && givenName(replacedBy!))),
    );
    if (twin) return twin;

    // Reserve the names that other overrides need, so that the order of overrides does not matter.
    const reserved = this.overrides
      .filter((other) => other !== override)
      .map((other) => (other.key === key ? this.askedName(other) : givenName(other)));
    const taken = (name: string): boolean =>
      !!this.declared.named(name) ||
      nodes.some(({ definition }) => matchesKey(definition, name)) ||
      (name !== givenName(override) && reserved.includes(name));
    let byType = defaultName(key);
    for (let number = 2; taken(byType); number++) byType = `${defaultName(key)}#${number}`;
    // If another bean has the fixture's name, leave that name out. It still works as a qualifier.
    const own = asked === undefined || taken(asked) ? [] : [asked];
    // The only override of a type is found under that type's name, whatever its fixture is called.
    const alone =
      givenName(override) === undefined &&
      !this.overrides.some((other) => other !== override && other.source && other.key === key);
    const [name, ...aliases] = new Set(alone || own.length === 0 ? [byType, ...own] : own);

    const definition = this.definitionOf(override);
    const node = nodeFor(nodes.length, {
      ...definition,
      name: name!,
      aliases,
      keys: automatic ? [key as TypeKey] : definition.keys,
    });
    node.added = true;
    nodes.push(node);
    return node;
  }

  private askedName(override: Override): string | undefined {
    return this.isAskedFor(override) ? (givenName(override) ?? override.fixture) : undefined;
  }

  private definitionOf(override: Override): Definition {
    let definition = this.definitions.get(override);
    if (!definition) {
      ({ definition } = define(declaration(override.key, override.source!, override.site)));
      this.definitions.set(override, definition);
    }
    return definition;
  }
}

function givenName({ key, name, automatic, source }: Override): string | undefined {
  if (automatic || !source) return undefined;
  return name ?? (typeof key === 'string' ? key : undefined);
}

/** The names and qualifiers that dependencies ask for, and that no declared bean matches. */
class AskedNames {
  private readonly needs = new Map<string, Need[]>();
  private readonly collected = new Set<unknown>();

  constructor(
    private readonly declared: Registry,
    askers: readonly Definition[],
  ) {
    for (const need of askers.flatMap(needsOf)) {
      for (const name of namesIn(need)) append(this.needs, name, need);
      if (need.kind === 'all' || need.kind === 'map') this.collected.add(need.key);
    }
  }

  /** Whether an `allOf` or a `mapOf` asks for one of these keys. */
  collects(keys: readonly TypeKey[]): boolean {
    return keys.some((key) => this.collected.has(key));
  }

  /** Whether a bean with this name and these keys would satisfy a dependency that is still unresolved. */
  has(name: string, keys: readonly TypeKey[]): boolean {
    return (this.needs.get(name) ?? []).some((need) => {
      if (isTypeKey(need.key) && !keys.includes(need.key)) return false;
      const { targets, fault } = choose(this.declared, need, undefined);
      return targets.length === 0 && fault?.kind !== 'ambiguous';
    });
  }
}

function needsOf({ recipe, type, args, members, dependsOn }: Definition): Need[] {
  const injected = recipe.kind !== 'value' && recipe.kind !== 'inherited';
  const { injections, lookups } = membersOf(injected ? type : undefined, members);
  return [
    ...args,
    ...injections.flatMap(({ needs }) => needs),
    ...lookups.map(({ need }) => need),
    ...dependsOn.map((name) => requestFor(name)),
  ].flatMap(leavesOf);
}

function leavesOf(need: Need): Need[] {
  return need.parts?.flatMap(leavesOf) ?? [need];
}

function namesIn({ kind, key, qualifier, nameFirst, template, place }: Need): readonly string[] {
  if (template) return template.beans;
  const name = typeof key === 'string' ? key : (nameFirst ?? qualifier);
  if (name !== undefined) return [name];
  // A field's name breaks a tie between beans of its type.
  return kind === 'one' && place.kind === 'field' ? [place.member.replace(/^#/, '')] : [];
}
