import type { Class } from '../../src/definition/key.js';
import { propertiesOf } from '../../src/support/methods.js';
import type { Part } from './model.js';

/** What a class's decorators tell other providers, who look for it and call it. */
export interface Marks {
  /** The methods that carry metadata, as those of `@OnEvent` and `@Cron` do. */
  readonly methods: readonly string[];
  /** Whether the class itself is marked as a handler, as by `@EventsHandler`. */
  readonly handler: boolean;
}

const NO_MARKS: Marks = { methods: [], handler: false };
const known = new WeakMap<object, Marks>();

/** The marks on a provider's class. */
export function marksOf({ way, kind, recipe }: Part): Marks {
  if (way !== 'class' || kind !== 'provider') return NO_MARKS;
  const type = recipe as Class;
  let marks = known.get(type);
  if (marks) return marks;
  const isMarked = (value: unknown): boolean =>
    typeof value === 'function' && value !== type && Reflect.getOwnMetadataKeys(value).length > 0;
  marks = {
    methods: [...propertiesOf(type.prototype as object)]
      .filter(([key, { value }]) => key !== 'constructor' && isMarked(value))
      .map(([key]) => String(key)),
    handler: Reflect.getMetadataKeys(type).some((key) =>
      /handler|saga|processor/i.test(String(key)),
    ),
  };
  known.set(type, marks);
  return marks;
}
