import { classMarks } from '../decorators/class-marks.js';
import { recordOf, type Mark } from '../decorators/metadata.js';
import { isNestModule } from '../decorators/nest.js';
import { declaration, type ConfigSource, type Declaration } from '../definition/bean.js';
import { brandOf, isClass, lineageOf, type Class } from '../definition/key.js';
import { cycleHint, isRecord, kindOf } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';
import type { Candidate } from './define.js';

/** An entry of `config` or `@Import`. */
export type Entry = Class | Declaration | ConfigSource;

const BRANDS = ['bean', 'scan', 'source'];

/** Flattens a nested list of entries. An invalid entry throws an error that names its index. */
export function entriesOf(list: readonly unknown[], where: string, site?: Site): Entry[] {
  return Array.from(list).flatMap((entry, index) => {
    refuseNestModule(entry, where, index, site);
    if (isClass(entry) || BRANDS.includes(brandOf(entry)!)) return [entry as Entry];
    if (Array.isArray(entry)) return entriesOf(entry, `${where}[${index}]`, site);
    const found = brandOf(entry) === 'token' ? 'a token' : kindOf(entry);
    const hint =
      isRecord(entry) && 'prepare' in entry
        ? ' A fixture belongs in "fixtures".'
        : cycleHint(entry);
    throw errorFrom({
      code: 'INVALID_OPTION',
      headline: `${where}[${index}] is ${found}, but must be a class, a bean() or a scan().${hint}`,
      rows: site ? [{ label: 'declared', text: where, site }] : [],
    });
  });
}

// Registering a Nest module as a bean would ignore its providers. One with beanbed decorators is meant as a bean.
function refuseNestModule(entry: unknown, where: string, index: number, site?: Site): void {
  const dynamic = isRecord(entry) && isClass(entry.module) ? entry.module : undefined;
  const isModule =
    isClass(entry) && classMarks(entry).length === 0 && isNestModule(entry) && !declaresMore(entry);
  if (!dynamic && !isModule) return;
  const { name } = dynamic ?? (entry as Class);
  throw errorFrom({
    code: 'INVALID_OPTION',
    headline: `${where}[${index}] is the ${dynamic ? 'dynamic ' : ''}Nest module ${name}, which beanbed's own container cannot read`,
    rows: site ? [{ label: 'declared', text: where, site }] : [],
    advice: `Put nestModule(${dynamic ? '…' : name}), from beanbed/nest, in the config of a test.`,
  });
}

/** Whether an entry is a scan or a `configSource()`. */
export function isSource(entry: Entry): entry is Exclude<Entry, Class | Declaration> {
  return !isClass(entry) && brandOf(entry) !== 'bean';
}

/** Whether a bean's class may have `@Bean` methods, imports, scans or property files. */
export function mayDeclareBeans({ definition }: Candidate): boolean {
  const { recipe } = definition;
  return recipe.kind === 'class' && lineageOf(recipe.class).some(declaresMore);
}

function declaresMore(type: Class): boolean {
  const { marks, members } = recordOf(type);
  return (
    members.length > 0 ||
    marks.some(({ id }) => id === 'Import' || id === 'ComponentScan' || id === 'PropertySource')
  );
}

/** Converts a bare class to the equivalent `bean()` declaration. */
export function declarationOf(entry: Class | Declaration): Declaration {
  return isClass(entry) ? declaration(entry, {}, undefined) : entry;
}

/** The decorators of a class and of each of its base classes. */
export function marksOf(type: Class): Mark[][] {
  return lineageOf(type).map((owner) => recordOf(owner).marks);
}

/** The `@Import` entries of a class and its base classes. */
export function importsOf(type: Class): Entry[] {
  return lineageOf(type).flatMap((owner) =>
    recordOf(owner).marks.flatMap(({ id, args, site }) =>
      id === 'Import' ? entriesOf(args, `@Import of ${owner.name}`, site) : [],
    ),
  );
}
