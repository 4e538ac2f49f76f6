import { returnsPromise } from '../config/declared.js';
import {
  designType,
  metadataRevision,
  recordOf,
  writableRecord,
  type ClassRecord,
  type Mark,
  type Marked,
} from '../decorators/metadata.js';
import { hasNestInject } from '../decorators/nest.js';
import { copyOption } from '../definition/bean.js';
import { isClass, type Class } from '../definition/key.js';
import { NO_METADATA } from '../definition/need.js';
import { nameOf, sourceOf, wrappedIn } from '../../support/classes.js';
import { constructorCode } from '../../support/constructor-code.js';
import { addOption, processorMethodsOf, type CacheKey } from './cache-key.js';
import { functionOfArity, type Path, type Placeholders } from './placeholders.js';

/** The shape of a class, as far as planning reads it. Classes with equal outlines share a plan. */
export interface Outline {
  readonly type: Class;
  readonly record: ClassRecord;
  readonly methods: ReturnType<typeof methodsOf>;
  readonly parameters: 'own' | 'inherited';
  readonly key: CacheKey;
  readonly revision: number;
}

const DESIGN_TYPES = ['type', 'returntype', 'paramtypes'] as const;
const outlines = new WeakMap<Class, Outline>();

/**
 * The outline of a class, or `undefined` if no placeholder can imitate it: for example, a post-processor or other
 * container extension, or a class that has an `eventType`, wraps another class or uses Nest's `@Inject`.
 */
export function outlineOf(type: Class): Outline | undefined {
  const revision = metadataRevision();
  const known = outlines.get(type);
  if (known?.revision === revision) return known;
  const prototype = type.prototype as object;
  const base = baseOf(type);
  if ('~role' in type || '~builtin' in type || processorMethodsOf(prototype).length > 0) return;
  if (hasNestInject(type) || 'eventType' in type) return;
  if (prototype.constructor !== type || wrappedIn(type) || nameOf(type) !== type.name) return;
  if (base && Object.getPrototypeOf(prototype) !== base.prototype) return;
  if (!base && Object.getPrototypeOf(Object.getPrototypeOf(prototype) ?? prototype)) return;
  const parameters = base ? parametersOf(type, base) : 'own';
  if (!parameters) return;

  const record = recordOf(type);
  const methods = methodsOf(type);
  const key: CacheKey = [type.name, type.length, base, parameters, methods];
  addMarked(key, record);
  addOption(key, designType('paramtypes', type));
  for (const member of record.members) {
    if (member.access || member.static) return;
    key.push(member.key, member.kind);
    addMarked(key, member);
    for (const kind of DESIGN_TYPES) addOption(key, designType(kind, type, member));
  }
  const outline: Outline = { type, record, methods, parameters, key, revision };
  outlines.set(type, outline);
  return outline;
}

/** Creates a stub class with the given outline, for planning only. `path` locates the real class's outline. */
export function placeholderClass(
  { type, record, methods, parameters }: Outline,
  placeholders: Placeholders,
  path: Path,
): Class {
  const made = emptyClass(baseOf(type), parameters === 'own');
  const prototype = made.prototype as object;
  Object.defineProperties(made, { name: { value: type.name }, length: { value: type.length } });
  for (const [name, arity, async] of methods) {
    const value = arity === undefined ? undefined : functionOfArity(arity, async);
    Object.defineProperty(prototype, name, { value });
  }
  const copyMarks = (marks: readonly Mark[], at: Path): Mark[] =>
    marks.map((mark, index) => ({
      ...mark,
      args: copyOption(plannedArguments(mark)),
      site: mark.site && placeholders.site(mark.site, [...at, index, 'site']),
    }));
  const copyMarked = (marked: Marked, at: Path): Marked => ({
    marks: copyMarks(marked.marks, [...at, 'marks']),
    parameters: marked.parameters.map(
      (own, index) => own && copyMarks(own, [...at, 'parameters', index]),
    ),
  });
  const members = record.members.map((member, index) => {
    for (const kind of DESIGN_TYPES) {
      const recorded = designType(kind, type, member);
      if (recorded !== NO_METADATA)
        Reflect.defineMetadata(`design:${kind}`, recorded, prototype, member.key);
    }
    return { ...member, ...copyMarked(member, [...path, 'record', 'members', index]) };
  });
  Object.assign(writableRecord(made), copyMarked(record, [...path, 'record']), { members });
  const types = designType('paramtypes', type);
  if (types !== NO_METADATA) Reflect.defineMetadata('design:paramtypes', types, made);
  return placeholders.add(made, [...path, 'type']);
}

/** Whether a subclass declares or inherits its constructor parameters. No placeholder can imitate a mix. */
function parametersOf(type: Class, base: Class): Outline['parameters'] | undefined {
  if (type.name === base.name || !sourceOf(type).startsWith('class')) return undefined;
  const code = constructorCode(type);
  if (code.kind === 'own') return 'own';
  return code.kind === 'forwards' && code.named + code.from === 0 ? 'inherited' : undefined;
}

function baseOf(type: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(type);
  return isClass(base) ? base : undefined;
}

function emptyClass(base: Class | undefined, ownConstructor: boolean): Class {
  if (!base) return class {};
  const Base = base as new (argument?: unknown) => object;
  if (!ownConstructor) return class extends Base {};
  return class extends Base {
    constructor() {
      super(undefined);
    }
  };
}

function methodsOf(type: Class): [name: string | symbol, arity?: number, async?: boolean][] {
  const prototype = type.prototype as object;
  return Reflect.ownKeys(prototype)
    .filter((name) => name !== 'constructor')
    .map((name) => {
      const value: unknown = Object.getOwnPropertyDescriptor(prototype, name)!.value;
      return typeof value === 'function' ? [name, value.length, returnsPromise(value)] : [name];
    });
}

function addMarked(key: CacheKey, { marks, parameters }: Marked): void {
  key.push(parameters.length);
  for (const own of [marks, ...parameters]) {
    key.push(own?.length);
    for (const mark of own ?? []) {
      key.push(mark.id, mark.name, mark.site === undefined);
      addOption(key, plannedArguments(mark));
    }
  }
}

// The arguments of a user's own decorator can be anything, and are read from the real class.
function plannedArguments({ id, args }: Mark): readonly unknown[] {
  return typeof id === 'string' ? args : [];
}
