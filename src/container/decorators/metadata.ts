// Stores the decorator uses ("marks") of each class, and reads the types that `emitDecoratorMetadata` records.
import './other-polyfill.js';
import 'reflect-metadata/lite';
import type { Member } from '../definition/definition.js';
import { lineageOf, type Class } from '../definition/key.js';
import { NO_METADATA } from '../definition/need.js';
import type { Site } from '../../support/errors/site.js';
import { replacementChainOf, outermost } from '../../support/classes.js';
import { noteImportsSoon } from '../../support/module-registry.js';
import { globalSingleton, METADATA } from '../../support/symbols.js';
import { NONE, type Indexable } from '../../support/values.js';

/** One use of a decorator. A built-in decorator's `id` is its name, so that the ESM and CommonJS builds agree. */
export interface Mark {
  readonly id: unknown;
  readonly name: string;
  readonly args: readonly unknown[];
  readonly site: Site | undefined;
  /** Whether it is a stereotype's default, which the class's own use of the same decorator replaces. */
  readonly isDefault?: boolean;
}

/** The decorators on a class or member, top to bottom, and on its parameters. */
export interface Marked {
  readonly marks: Mark[];
  readonly parameters: (Mark[] | undefined)[];
}

/** A decorated field or method. */
export interface MemberRecord extends Member, Marked {
  readonly kind: 'field' | 'method';
  readonly static: boolean;
}

/** The decorators that one class declares itself. */
export interface ClassRecord extends Marked {
  readonly members: MemberRecord[];
}

// One store for the ESM and CommonJS builds. It holds declarations only, never a context or a bean.
const { records, files, loaded, changes } = globalSingleton('metadata', () => ({
  records: new WeakMap<object, ClassRecord>(),
  files: new WeakMap<object, string>(),
  loaded: new Set<WeakRef<Class>>(),
  changes: { count: 0 },
}));

const alreadyRead = globalSingleton('metadata-read', () => new WeakSet<object>());

const EMPTY: ClassRecord = { marks: [], parameters: [], members: [] };

/** Gets or creates the record for `owner`: a class, or the `context.metadata` object of standard decorators. */
export function writableRecord(owner: object): ClassRecord {
  if (alreadyRead.delete(owner)) changes.count++;
  let record = records.get(owner);
  if (!record) records.set(owner, (record = { marks: [], parameters: [], members: [] }));
  return record;
}

/** A counter that grows when a class is decorated after its metadata was read, so that caches can be invalidated. */
export function metadataRevision(): number {
  return changes.count;
}

/** Notes the file in which a class was given a decorator, unless one is known already. */
export function noteFile(type: Class, file: string | undefined): void {
  if (file === undefined || files.has(type)) return;
  files.set(type, file);
  loaded.add(new WeakRef(type));
  noteImportsSoon();
}

/** The file of a class that has a decorator of its own, as its stack frames name it. */
export function fileOf(type: Class): string | undefined {
  return replacementChainOf(type)
    .map((layer) => files.get(layer))
    .findLast(Boolean);
}

/** The decorated classes that the program has loaded, oldest first. */
export function loadedClasses(): Class[] {
  for (const reference of loaded) if (!reference.deref()) loaded.delete(reference);
  return [...new Set([...loaded].flatMap((reference) => reference.deref() ?? []).map(outermost))];
}

/** The decorators that a class declares itself. */
export function recordOf(type: Class): ClassRecord {
  alreadyRead.add(type);
  const direct = records.get(type);
  const standard = Object.hasOwn(type, METADATA)
    ? records.get((type as unknown as Indexable)[METADATA] as object)
    : undefined;
  if (!direct || !standard) return direct ?? standard ?? EMPTY;
  return { ...direct, members: [...standard.members, ...direct.members] };
}

/** Whether a class or one of its base classes has a decorated member. */
export function hasMembers(type: Class): boolean {
  return lineageOf(type).some((owner) => recordOf(owner).members.length > 0);
}

/** The first use of the decorator `id` among `marks`. */
export function findMark(marks: readonly Mark[], id: unknown): Mark | undefined {
  // An index loop, because this runs before the JIT has warmed up, when an iterator costs more than the search.
  for (let index = 0; index < marks.length; index++)
    if (marks[index]!.id === id) return marks[index];
  return undefined;
}

/** The arguments of every use of a decorator, in one list. */
export function argumentsOf<T>(marks: readonly Mark[], id: unknown): readonly T[] {
  if (!findMark(marks, id)) return NONE;
  return marks.flatMap((mark) => (mark.id === id ? (mark.args as T[]) : []));
}

/** What `emitDecoratorMetadata` recorded for a class's constructor or for one of its members. */
export function designType(
  kind: 'type' | 'returntype' | 'paramtypes',
  type: Class,
  member?: MemberRecord,
): unknown {
  const target = member && !member.static ? (type.prototype as object) : type;
  const name = `design:${kind}`;
  const key = member?.key as string;
  return Reflect.hasOwnMetadata(name, target, key)
    ? Reflect.getOwnMetadata(name, target, key)
    : NO_METADATA;
}
