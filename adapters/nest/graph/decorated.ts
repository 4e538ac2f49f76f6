import type { Class } from '../../../src/container/definition/key.js';
import { propertiesOf } from '../../../src/support/methods.js';
import { isBuiltInMetadata } from '../internals.js';
import type { ProviderNode } from './model.js';

/** The metadata that decorators have put on a class, by which other providers find it and call it. */
export interface DecoratorMetadata {
  /** The methods that carry metadata, as those of `@OnEvent` and `@Cron` do. */
  readonly methods: readonly string[];
  /** The keys of the metadata on the class itself, without those of `@nestjs/common`. */
  readonly onClass: readonly unknown[];
  /** The same for the class and its methods together. */
  readonly keys: readonly unknown[];
}

const NO_MARKS: DecoratorMetadata = { methods: [], onClass: [], keys: [] };
const known = new WeakMap<object, DecoratorMetadata>();

/** The decorators' metadata on a class. */
export function metadataOn(type: Class | undefined): DecoratorMetadata {
  if (!type?.prototype) return NO_MARKS;
  let marks = known.get(type);
  if (marks) return marks;
  const methods: string[] = [];
  const onClass = (Reflect.getMetadataKeys(type) as unknown[]).filter(
    (key) => !isBuiltInMetadata(key),
  );
  const keys = [...onClass];
  for (const [name, { value }] of propertiesOf(type.prototype as object)) {
    if (name === 'constructor' || typeof value !== 'function') continue;
    const own: unknown[] = Reflect.getOwnMetadataKeys(value as object);
    if (own.length > 0) methods.push(String(name));
    keys.push(...own.filter((key) => !isBuiltInMetadata(key)));
  }
  known.set(type, (marks = { methods, onClass, keys }));
  return marks;
}

/** The marks on the class of a provider. Only a class provider's class is known before it is built. */
export function marksOf({ providerKind, kind, recipe }: ProviderNode): DecoratorMetadata {
  return providerKind === 'class' && kind === 'provider' ? metadataOn(recipe as Class) : NO_MARKS;
}

/** Whether a provider has metadata by which a library may discover it. */
export function hasDiscoveryMetadata(node: ProviderNode): boolean {
  const { methods, onClass } = marksOf(node);
  return methods.length + onClass.length > 0;
}
