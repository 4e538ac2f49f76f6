import type { ConfigSource, Declaration } from '../definition/bean.js';
import { brandOf, isClass, type Class } from '../definition/key.js';
import { cycleHint, kindOf } from '../errors/options.js';
import { errorFrom } from '../errors/problem.js';
import type { Site } from '../errors/site.js';

/** One thing in `config` or `@Import`. */
export type Entry = Class | Declaration | ConfigSource;

const BRANDS = ['bean', 'scan', 'source'];

/** The entries of a list that may be nested. Anything else in it is refused by its position. */
export function entriesOf(list: readonly unknown[], where: string, site?: Site): Entry[] {
  return Array.from(list).flatMap((entry, index) => {
    if (isClass(entry) || BRANDS.includes(brandOf(entry)!)) return [entry as Entry];
    if (Array.isArray(entry)) return entriesOf(entry, `${where}[${index}]`, site);
    const found = brandOf(entry) === 'token' ? 'a token' : kindOf(entry);
    throw errorFrom({
      code: 'INVALID_OPTION',
      headline: `${where}[${index}] is ${found}, but must be a class, a bean() or a scan().${cycleHint(entry)}`,
      rows: site ? [{ label: 'declared', text: where, site }] : [],
    });
  });
}
