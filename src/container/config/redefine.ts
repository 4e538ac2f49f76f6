import { BEAN_RULES, checkInject, checkSource } from '../definition/bean-rules.js';
import { declaration, type BeanSource } from '../definition/bean.js';
import type { Definition } from '../definition/definition.js';
import type { DefinitionChanges } from '../definition/extensions.js';
import { keysOf, type Key, type TypeKey } from '../definition/key.js';
import { checkOptions, invalidOption, is, type Rules } from '../../support/errors/options.js';
import type { Site } from '../../support/errors/site.js';
import { listOf } from '../../support/values.js';
import { define } from './define.js';

/** Redefines a bean with another class, factory or value, keeping its names, keys, qualifiers and priority. */
export function withSource(
  original: Definition,
  key: Key,
  source: BeanSource,
  site: Site | undefined,
): Definition {
  const { definition } = define(declaration(key, source, site));
  const isValue = definition.recipe.kind === 'value';
  const added = isValue ? (typeof key === 'string' ? [] : [key as TypeKey]) : definition.keys;
  return {
    ...definition,
    type: definition.type ?? original.type,
    name: original.name,
    aliases: original.aliases,
    keys: [...new Set([...original.keys, ...added])],
    scope: isValue ? 'singleton' : original.scope,
    proxy: original.proxy,
    lazy: original.lazy,
    primary: original.primary,
    fallback: original.fallback,
    autowireCandidate: original.autowireCandidate,
    order: original.order,
    orderIsGiven: original.orderIsGiven,
    priorityOrdered: original.priorityOrdered,
    qualifiers: original.qualifiers,
    description: original.description,
  };
}

const SOURCE = ['class', 'factory', 'value', 'inject'] as const;
const PLAIN = [
  'scope',
  'proxy',
  'lazy',
  'primary',
  'fallback',
  'order',
  'autowireCandidate',
  'initMethod',
  'destroyMethod',
  'description',
] as const;
const CHANGE_RULES: Rules = {
  ...Object.fromEntries(
    [...SOURCE, ...PLAIN, 'provides', 'qualifier', 'dependsOn'].map((name) => [
      name,
      BEAN_RULES[name]!,
    ]),
  ),
  aliases: is.names,
};

/** Applies the changes of a `DefinitionRegistry.update` call to a definition. */
export function withChanges(
  original: Definition,
  changes: DefinitionChanges,
  site: Site,
): Definition {
  const owner = `update(${JSON.stringify(original.name)})`;
  checkOptions(owner, changes, CHANGE_RULES);
  const pick = (names: readonly (keyof DefinitionChanges)[]): object =>
    Object.fromEntries(
      names.filter((name) => changes[name] !== undefined).map((name) => [name, changes[name]]),
    );
  let source: BeanSource = pick(SOURCE);
  let definition = original;
  if (Object.keys(source).length > 0) {
    const { recipe } = original;
    checkInject(owner, source.inject);
    if (Object.keys(source).join() === 'inject') {
      if (recipe.kind !== 'class' && recipe.kind !== 'factory') {
        throw invalidOption(
          `${owner} can only change inject together with a class or factory, as the bean has neither. Pass "class" or "factory" too.`,
        );
      }
      source = {
        ...source,
        ...(recipe.kind === 'class'
          ? { class: recipe.class as never }
          : { factory: recipe.factory }),
      };
    }
    checkSource(owner, source, false);
    definition = withSource(original, original.name, source, site);
    if (!('value' in source)) {
      const {
        members,
        dependsOn,
        initMethod,
        destroyMethod,
        binding = definition.binding,
      } = original;
      // Lookups for calls between @Bean methods depend on the class, so they are taken from the new definition.
      const lookups = [
        ...members.lookups.filter(({ beanMethod }) => !beanMethod),
        ...definition.members.lookups,
      ];
      definition = {
        ...definition,
        members: { ...members, lookups },
        dependsOn,
        initMethod,
        destroyMethod,
        binding,
      };
    }
  }
  const provided = listOf(changes.provides).flatMap(keysOf);
  return {
    ...definition,
    ...pick(PLAIN),
    orderIsGiven: definition.orderIsGiven || changes.order !== undefined,
    keys: [...new Set([...definition.keys, ...provided])],
    aliases: [...listOf(changes.aliases ?? definition.aliases)],
    qualifiers: listOf(changes.qualifier ?? definition.qualifiers),
    dependsOn: listOf(changes.dependsOn ?? definition.dependsOn),
  };
}
