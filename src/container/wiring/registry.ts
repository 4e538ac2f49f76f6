import type { Catalog } from '../config/catalog.js';
import type { TypeKey } from '../definition/key.js';
import { append, NONE } from '../../support/values.js';
import type { Node } from './graph.js';

/** The beans of a plan, indexed by name and by key. */
export class Registry {
  /** The names and aliases that two beans share, each with both beans. */
  readonly clashes: { readonly name: string; readonly first: Node; readonly second: Node }[] = [];
  private readonly byName = new Map<string, Node>();
  private readonly byKey = new Map<TypeKey, Node[]>();

  constructor(
    readonly nodes: readonly Node[],
    readonly catalog: Catalog,
  ) {
    for (const node of nodes) {
      const { name, aliases, keys } = node.definition;
      this.claim(name, node);
      for (let index = 0; index < aliases.length; index++) this.claim(aliases[index]!, node);
      for (let index = 0; index < keys.length; index++) append(this.byKey, keys[index]!, node);
    }
  }

  named(name: string): Node | undefined {
    return this.byName.get(name);
  }

  /** The beans that match a class, token or name, in registration order. */
  matching(key: TypeKey | string): readonly Node[] {
    if (typeof key !== 'string') return this.byKey.get(key) ?? NONE;
    const node = this.named(key);
    return node ? [node] : NONE;
  }

  /** All names and aliases. */
  names(): string[] {
    return [...this.byName.keys()];
  }

  /** All classes and tokens that some bean provides. */
  keys(): TypeKey[] {
    return [...this.byKey.keys()];
  }

  /** A view of this registry in which each class of `real` replaces the placeholder class at the same index. */
  filled(placeholders: readonly TypeKey[], real: readonly TypeKey[]): Registry {
    return Object.assign(Object.create(this) as Registry, {
      matching: (key: TypeKey) => this.matching(placeholders[real.indexOf(key)] ?? key),
      keys: () => this.keys().map((key) => real[placeholders.indexOf(key)] ?? key),
    });
  }

  private claim(name: string, node: Node): void {
    const first = this.byName.get(name);
    if (first) this.clashes.push({ name, first, second: node });
    else this.byName.set(name, node);
  }
}
