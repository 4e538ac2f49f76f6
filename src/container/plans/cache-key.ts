import { isOptionRecord, type BeanSource, type Declaration } from '../definition/bean.js';
import { PROCESSOR_METHODS } from '../definition/extensions.js';
import { brandOf, classOf } from '../definition/key.js';

/**
 * Everything that a cache entry depends on, as a list whose items are compared by identity. Values, factories and
 * source locations are left out: they differ from test to test, and each context supplies its own.
 */
export type CacheKey = unknown[];

const [LIST, RECORD, REPEAT] = [Symbol('list'), Symbol('record'), Symbol('repeat')];
const declarationKeys = new WeakMap<Declaration, CacheKey>();

/** Whether two cache keys are equal. Nested keys are compared recursively. */
export function sameKey(a: CacheKey, b: CacheKey): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    const first = a[index];
    const second = b[index];
    if (first === second) continue;
    if (!Array.isArray(first) || !Array.isArray(second) || !sameKey(first, second)) return false;
  }
  return true;
}

/** Adds `config` to a cache key, and numbers its `bean()` declarations. */
export function addConfig(
  key: CacheKey,
  config: readonly unknown[],
  declarations: Map<Declaration, number>,
): void {
  for (let index = 0; index < config.length; index++) {
    const entry = config[index] as Declaration;
    if (typeof entry === 'function') key.push(entry);
    else if (Array.isArray(entry)) addConfig(key, entry, declarations);
    else if (brandOf(entry) !== 'bean') key.push(entry);
    else if (declarations.has(entry)) key.push(REPEAT, declarations.get(entry));
    else {
      declarations.set(entry, declarations.size);
      let own = declarationKeys.get(entry);
      if (!own) declarationKeys.set(entry, (own = [entry.key, keyOfOptions(entry.options)]));
      key.push(own);
    }
  }
}

/** The cache key of the options of `bean()` or of a replacement. */
export function keyOfOptions(options: BeanSource): CacheKey {
  const key: CacheKey = [];
  for (const [name, value] of Object.entries(options)) {
    key.push(name);
    if (name === 'value') key.push(classOf(value), processorMethodsOf(value).join());
    else if (name === 'factory') key.push((value as () => unknown).length);
    else addOption(key, value, name);
  }
  return key;
}

/** Adds an option to a cache key. Arrays and option records are compared by content. */
export function addOption(key: CacheKey, value: unknown, name = ''): void {
  if (Array.isArray(value)) {
    key.push(LIST, value.length);
    for (const item of value) addOption(key, item);
  } else if (isOptionRecord(value, name)) {
    const entries = Object.entries(value);
    key.push(RECORD, entries.length);
    for (const [field, item] of entries) {
      key.push(field);
      addOption(key, item, field);
    }
  } else {
    key.push(value);
  }
}

/** The methods of a value that make it a post-processor. */
export function processorMethodsOf(value: unknown): string[] {
  return typeof value === 'object' && value !== null
    ? PROCESSOR_METHODS.filter((name) => name in value)
    : [];
}
