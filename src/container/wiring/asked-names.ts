import { membersOf } from '../config/members.js';
import type { Definition } from '../definition/definition.js';
import { isTypeKey, type TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import { append } from '../../support/values.js';
import { choose, requestFor } from './choose.js';
import type { Registry } from './registry.js';

/** The names and qualifiers that dependencies ask for, and that no declared bean answers. */
export class AskedNames {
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

  /** Whether a bean with this name and these keys would meet a dependency that is open. */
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
