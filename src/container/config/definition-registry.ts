import type { ConfigEntry } from '../definition/bean.js';
import type { Definition, LeftOut } from '../definition/definition.js';
import {
  viewOf,
  type BeanDefinition,
  type DefinitionChanges,
  type DefinitionRegistry,
} from '../definition/extensions.js';
import { A_KEY, type Key } from '../definition/key.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { checkValue } from '../../support/errors/options.js';
import { captureSite, type Site } from '../../support/errors/site.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { Run, type Routine } from '../../support/routine.js';
import { matchesKey, type Catalog } from './catalog.js';
import { collect } from './collect.js';
import { withProduct } from './factory-beans.js';
import type { Inputs } from './inputs.js';
import { withChanges } from './redefine.js';

/** A copy of a catalog that definition post-processors edit. */
export class EditableCatalog implements Catalog {
  definitions: Definition[];
  readonly leftOut: LeftOut[];
  readonly scans: Catalog['scans'][number][];

  constructor(
    catalog: Catalog,
    private readonly inputs: Inputs,
  ) {
    this.definitions = [...catalog.definitions];
    this.leftOut = [...catalog.leftOut];
    this.scans = [...catalog.scans];
  }

  /** Runs `editor` with a `DefinitionRegistry`, then waits for any `add()` that is still reading files. */
  *edit(name: string, editor: (registry: DefinitionRegistry) => Routine): Routine {
    const additions: Run<void>[] = [];
    let open = true;
    const requireOpen = (): void => {
      if (open) return;
      throw new BeanError(
        'INVALID_DEFINITION',
        `${name} changed the definitions after it had returned. Await that work.`,
      );
    };
    const update = (target: string, changes: DefinitionChanges): void => {
      requireOpen();
      this.update(this.find(target), changes, captureSite(update));
    };
    const matching = (key: Key): Definition[] => {
      checkValue('The key of a bean', key, A_KEY);
      return this.definitions.filter((definition) => matchesKey(definition, key));
    };
    try {
      yield editor({
        containsBean: (key) => matching(key).length > 0,
        getBeanNames: (key) =>
          (key === undefined ? this.definitions : matching(key)).map(
            (definition) => definition.name,
          ),
        getBeanDefinition: (target): BeanDefinition => viewOf(this.find(target)),
        add: (...entries) => {
          requireOpen();
          const run = new Run<void>().start(this.add(entries));
          if (run.state === 'running') additions.push(run);
          else run.result();
        },
        remove: (target) => {
          requireOpen();
          this.remove(this.find(target), name);
        },
        update,
      });
    } finally {
      open = false;
    }
    for (const run of additions) yield run.join();
  }

  private *add(entries: readonly ConfigEntry[]): Routine {
    this.inputs.reset(this.definitions);
    const added = (yield collect(entries, this.inputs)) as Catalog;
    const isKnown = ({ name, site, type }: Definition): boolean =>
      this.definitions.some(
        (other) => other.name === name && other.site === site && other.type === type,
      );
    this.definitions.push(...added.definitions.filter((definition) => !isKnown(definition)));
    this.leftOut.push(...added.leftOut);
    this.scans.push(...added.scans);
  }

  private update(original: Definition, changes: DefinitionChanges, site: Site): void {
    const { name, recipe } = original;
    const changed = withChanges(original, changes, site);
    const isFactory = name.startsWith('&');
    this.definitions = this.definitions.flatMap((definition) => {
      if (definition === original) return isFactory ? changed : withProduct(changed);
      // Once a product gets another class, factory or value, its FactoryBean is unused and is removed.
      return definition.name === `&${name}` && changed.recipe !== recipe ? [] : definition;
    });
  }

  private remove(removed: Definition, remover: string): void {
    this.definitions = this.definitions.filter((definition) => definition !== removed);
    this.leftOut.push({
      definition: removed,
      by: 'processor',
      reason: `it is removed by ${remover}`,
    });
    for (const definition of this.definitions) {
      const { recipe, name } = definition;
      if (
        (recipe.kind === 'method' && recipe.owner === removed.name) ||
        name === `&${removed.name}`
      )
        this.remove(definition, remover);
    }
  }

  private find(name: string): Definition {
    const found = this.definitions.find((definition) => matchesKey(definition, name));
    if (found) return found;
    const hint = didYouMean(
      String(name),
      this.definitions.map((definition) => definition.name),
    );
    throw new BeanError(
      'NO_SUCH_BEAN',
      `No bean named ${JSON.stringify(name)}.${hint || ' Ask containsBean first.'}`,
    );
  }
}
