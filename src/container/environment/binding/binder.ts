import { BeanError } from '../../../support/errors/bean-error.js';
import { append, type Indexable } from '../../../support/values.js';
import { convert } from '../convert.js';
import { Expansion } from '../placeholders.js';
import { MAX_NESTING } from '../properties.js';
import type { StandardEnvironment } from '../standard-environment.js';
import { withDottedKeys } from './dotted.js';
import { fieldFor, follow, indexOf, relaxed, type Setting } from './settings.js';
import {
  fieldTarget,
  isMap,
  isUnsafe,
  itemTarget,
  namesOf,
  typeOf,
  type Target,
} from './target.js';

const SINGLE_VALUE = 'is a single value where keys are expected. Nest them under it';

/** Turns flat properties into nested data for binding, and records an error for each that does not fit. */
export class PropertyBinder {
  /** The binding errors, by property key. */
  readonly faults = new Map<string, BeanError>();
  /** For each bound key, its text before conversion and where it is set. */
  readonly texts = new Map<string, { text: string; origin: string }>();

  constructor(private readonly environment: StandardEnvironment) {}

  /** Builds the data for one object from the properties under its `key`. */
  object(settings: readonly Setting[], target: Target, key: string, depth = 0): Indexable {
    const verbatim = isMap(target);
    // Longest first, so that SHOP_MAX_SIZE goes to maxSize rather than to max.
    const known = namesOf(target).sort((a, b) => b.length - a.length);
    const below = settings.filter(({ rest }) => rest.length > 0);
    const inner = verbatim || depth > 0 ? withDottedKeys(below, target) : below;
    const written = new Map<string, string>(known.map((name) => [relaxed(name), name]));
    const nameFor = (setting: Setting): string => {
      const name = fieldFor(setting, verbatim);
      const earlier = written.get(relaxed(name));
      if (earlier === undefined && !isUnsafe(name)) written.set(relaxed(name), name);
      return verbatim || isUnsafe(name) ? name : (earlier ?? name);
    };
    const names = new Map(inner.flatMap((next) => (next.words ? [] : [[next, nameFor(next)]])));
    const spelled = [...written.values()].sort((a, b) => b.length - a.length);
    const groups = new Map<string, Setting[]>();
    for (const setting of inner) {
      const name = names.get(setting) ?? spelled.find((field) => takes(target, field, setting));
      // An environment variable that merely shares the prefix must not fail a strict schema.
      if (name === undefined && target.json?.properties) continue;
      const field = name ?? fieldFor(setting, verbatim);
      const next = setting.words
        ? follow(setting, field)!
        : { ...setting, rest: setting.rest.slice(1) };
      if (!isUnsafe(field)) append(groups, field, next);
    }
    const data: Indexable = {};
    for (const [name, group] of groups) {
      const field = fieldTarget(target, name);
      const lost = verbatim && typeOf(field)?.name === 'Object' && group.find(isSingleValue);
      const value = lost
        ? this.fail(`${key}.${name}`, lost, SINGLE_VALUE)
        : this.value(group, field, `${key}.${name}`, depth + 1);
      if (value !== undefined) data[name] = value;
    }
    return data;
  }

  private value(settings: Setting[], target: Target, key: string, depth: number): unknown {
    const first = settings[0]!;
    if (depth > MAX_NESTING)
      return this.fail(key, first, `nests deeper than ${MAX_NESTING} levels. Flatten it`);
    const type = typeOf(target);
    const exact = settings.find(({ rest }) => rest.length === 0);
    const nearest = settings.filter(({ source }) => source === first.source);
    const indexed = nearest.filter((setting) => indexOf(setting) !== undefined);
    const listed = type
      ? type.name === 'Array'
      : settings.some((next) => indexOf(next) !== undefined);
    if (listed && indexed.length > 0) return this.list(indexed, itemTarget(target), key, depth);
    if (type ? type.name === 'Object' : !exact || (!nearest.includes(exact) && !first.words)) {
      if (settings.some(({ rest }) => rest.length > 0))
        return this.object(settings, target, key, depth);
      if (exact!.source.get(exact!.name) === '') return undefined;
      return this.fail(key, first, SINGLE_VALUE);
    }
    if (!exact)
      return this.fail(
        key,
        first,
        `has keys under it where ${listed ? 'a list' : 'one value'} is expected. Correct it`,
      );
    return this.scalar(exact, listed ? Array : type, target, key);
  }

  private list(
    settings: Setting[],
    item: Target,
    key: string,
    depth: number,
  ): unknown[] | undefined {
    const groups = new Map<number, Setting[]>();
    for (const next of settings)
      append(groups, indexOf(next)!, { ...next, rest: next.rest.slice(1) });
    groups.delete(-1);
    const items: unknown[] = [];
    for (let index = 0; index < groups.size; index++) {
      const group = groups.get(index);
      if (!group)
        return this.fail(
          key,
          settings[0]!,
          `has no item ${index}. Number the items from 0, without gaps`,
        );
      items.push(this.value(group, item, `${key}[${index}]`, depth + 1));
    }
    return items;
  }

  private scalar({ source, name }: Setting, type: unknown, target: Target, key: string): unknown {
    const origin = source.originOf(name);
    const subject = (): string => `The value of "${key}" (${origin})`;
    try {
      const text = new Expansion(this.environment).expandValue(name, source.get(name)!);
      this.texts.set(key, { text, origin });
      const value = convert(text, type, subject);
      if (!Array.isArray(value)) return value;
      const itemType = typeOf(itemTarget(target));
      return value.map((item: string, index) => {
        this.texts.set(`${key}[${index}]`, { text: item, origin });
        return convert(item, itemType, subject);
      });
    } catch (error) {
      if (!(error instanceof BeanError)) throw error;
      this.faults.set(key, error);
      return undefined;
    }
  }

  private fail(key: string, { source, name }: Setting, cause: string): undefined {
    const message = `The property "${key}" (${source.originOf(name)}) ${cause}.`;
    this.faults.set(key, new BeanError('INVALID_PROPERTY', message));
    return undefined;
  }
}

function isSingleValue({ source, name, rest, words }: Setting): boolean {
  return rest.length === 0 && !words && source.get(name) !== '';
}

// Whether an environment variable binds to `field`. A scalar needs the whole name: SHOP_PORT_RANGE is not `port`.
function takes(target: Target, field: string, setting: Setting): boolean {
  const next = follow(setting, field);
  if (!next || next.rest.length === 0) return next !== undefined;
  const type =
    typeOf(fieldTarget(target, field))?.name ?? (field.includes('.') ? 'Array' : 'Object');
  return type === 'Object' || (type === 'Array' && indexOf(next) !== undefined);
}
