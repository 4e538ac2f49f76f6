// Reads a bean's injected fields and methods, lookups, listeners and lifecycle callbacks from decorators and options.
import {
  designType,
  findMark,
  hasMembers,
  recordOf,
  type MemberRecord,
} from '../decorators/metadata.js';
import { nestProperties } from '../decorators/nest.js';
import type { BeanOptions } from '../definition/bean.js';
import {
  NO_MEMBERS,
  type Injection,
  type LookupMethod,
  type Member,
  type Members,
} from '../definition/definition.js';
import { decapitalize, lineageOf, type Class } from '../definition/key.js';
import { needFor, type Place } from '../definition/need.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';
import { NONE, type Callable } from '../../support/values.js';
import {
  declaredMembers,
  membersMarked,
  methodOf,
  placeOf,
  returnsPromise,
  type Declared,
} from './declared.js';
import { decoratedListeners, optionListeners } from './listeners.js';
import { markedNeed, parameterNeeds } from './parameters.js';

const INJECTING = ['Autowired', 'Resource', 'Value'];
const INSTANCE_ONLY = [...INJECTING, 'Lookup', 'EventListener', 'PostConstruct', 'PreDestroy'];

/** The injections, lookup methods, listeners and lifecycle callbacks that a class's decorators declare. */
function decoratedMembers(type: Class): Members {
  if (!hasMembers(type)) return NO_MEMBERS;
  declaredMembers(type, () => true).forEach(refuseUnreachable);
  const lineage = lineageOf(type);
  const depth = ({ owner }: Declared): number => lineage.indexOf(owner);
  const injections = declaredMembers(type, isInjected);
  const firstDepth = new Map(injections.map((entry) => [entry, depthOfFirst(entry, lineage)]));
  return {
    injections: injections
      .sort(
        (a, b) =>
          firstDepth.get(b)! - firstDepth.get(a)! ||
          +(a.member.kind === 'method') - +(b.member.kind === 'method'),
      )
      .map(injectionFor),
    lookups: membersMarked(type, 'Lookup')
      .filter(({ owner, member }) => methodOf(type, member) === methodOf(owner, member))
      .map(lookupFor),
    listeners: decoratedListeners(type),
    postConstruct: membersMarked(type, 'PostConstruct').map(({ member }) => member),
    preDestroy: membersMarked(type, 'PreDestroy')
      .sort((a, b) => depth(a) - depth(b))
      .map(({ member }) => member),
  };
}

// A member that a subclass redeclares keeps its base class's position in the injection order.
function depthOfFirst({ member }: Declared, lineage: Class[]): number {
  return lineage.findLastIndex((owner) =>
    recordOf(owner).members.some((other) =>
      member.access ? other === member : other.key === member.key,
    ),
  );
}

function isInjected({ kind, marks, parameters }: MemberRecord): boolean {
  if (findMark(marks, 'Bean')) return false;
  const injecting = kind === 'field' ? [...INJECTING, 'Qualifier', 'Lazy'] : INJECTING;
  return (
    injecting.some((id) => findMark(marks, id)) ||
    parameters.some((own = []) => INJECTING.some((id) => findMark(own, id)))
  );
}

/** Throws if a decorator is on a static or `#private` member where the container cannot apply it. */
export function refuseUnreachable({ owner, member }: Declared): void {
  const ids = member.static ? INSTANCE_ONLY : member.access ? ['Lookup', 'Bean'] : [];
  const mark = member.marks.find(({ id }) => ids.includes(id as string));
  if (!mark) return;
  const kind = member.static ? 'static' : '#private';
  throw errorFrom({
    code: 'INVALID_DEFINITION',
    headline: `@${mark.name} cannot be put on a ${kind} member`,
    rows: [{ label: 'found on', text: `${owner.name}.${String(member.key)}`, site: mark.site }],
    advice: 'Make it an ordinary instance member.',
  });
}

function injectionFor(declared: Declared): Injection {
  const { owner, member } = declared;
  const name = String(member.key).replace(/^#/, '');
  if (member.kind === 'field') {
    const type = designType('type', owner, member) ?? null;
    const need = markedNeed(member.marks, undefined, placeOf('field', declared), type, name);
    return { member, kind: 'field', needs: [need] };
  }
  // `@Autowired(A, B)` lists the arguments; other decorators on the method describe the first.
  const listed = findMark(member.marks, 'Autowired')?.args ?? [];
  const shared = member.marks.filter(({ id }) => id !== 'Autowired');
  const parameters = [...member.parameters];
  if (shared.length > 0) parameters[0] = [...(parameters[0] ?? []), ...shared];
  const signature = {
    inject: listed.length > 0 && !listed.includes(undefined) ? listed : undefined,
    types: designType('paramtypes', owner, member),
    length: Math.max(methodOf(owner, member)?.length ?? 0, listed.length),
    parameters,
    place: placeOf('argument', declared),
  };
  const needs = parameterNeeds(signature, decapitalize(name.replace(/^set(?=\p{Lu})/u, '')));
  return { member, kind: 'method', needs };
}

function lookupFor(declared: Declared): LookupMethod {
  const { owner, member } = declared;
  const { args } = findMark(member.marks, 'Lookup')!;
  const returnType = designType('returntype', owner, member) ?? null;
  const method = methodOf(owner, member);
  const modifiers = member.marks.filter(({ id }) => id === 'Qualifier');
  const type = args.length > 0 ? null : returnType;
  return {
    key: member.key,
    need: markedNeed(modifiers, args[0], placeOf('lookup', declared), type),
    async: returnsPromise(method, returnType),
    arity: method?.length ?? 0,
  };
}

/** The injections, lookup methods and listeners that the options of `bean()` declare. */
export function optionMembers(
  options: BeanOptions,
  type: Class | undefined,
  site: Site | undefined,
): Members {
  const { fields, methods, lookups, listeners } = options;
  if (!fields && !methods && !lookups && !listeners) return NO_MEMBERS;
  const place = (kind: Place['kind'], member: string, index?: number): Place => ({
    kind,
    declaringClass: type,
    member,
    index,
    site,
  });
  const injections: Injection[] = [];
  for (const [key, dependency] of Object.entries(fields ?? {})) {
    const needs = [needFor(dependency, place('field', key))];
    injections.push({ member: { key }, kind: 'field', needs });
  }
  for (const [key, inject] of Object.entries(methods ?? {})) {
    const needs = inject.map((entry, index) => needFor(entry, place('argument', key, index)));
    injections.push({ member: { key }, kind: 'method', needs });
  }
  return {
    ...NO_MEMBERS,
    injections,
    listeners: optionListeners(options),
    lookups: Object.entries(lookups ?? {}).map(([key, target]) => {
      const method = (type?.prototype as Record<string, Callable> | undefined)?.[key];
      const need = needFor(target, place('lookup', key));
      return { key, need, async: returnsPromise(method), arity: method?.length ?? Infinity };
    }),
  };
}

/** The properties that have Nest's `@Inject` but no injection in `members`, as `omitted` dependencies. */
export function unhandledNestInjections(
  type: Class,
  members: Members<unknown>,
  site: Site | undefined,
): readonly Injection[] {
  const properties = nestProperties(type);
  if (properties.length === 0) return NONE;
  return properties
    .filter(([key]) => !members.injections.some(({ member }) => member.key === key))
    .map(([key, nest]) => {
      const place: Place = {
        kind: 'field',
        declaringClass: type,
        member: String(key),
        index: undefined,
        site,
      };
      const need = { ...needFor(undefined, place), kind: 'omitted', nest } as const;
      return { member: { key }, kind: 'field', needs: [need] };
    });
}

/** Merges the decorated members of `type` with `named`, those from `bean()` options, which take precedence. */
export function membersOf(type: Class | undefined, named: Members): Members {
  const decorated = type ? decoratedMembers(type) : NO_MEMBERS;
  if (named === NO_MEMBERS) return decorated;
  const unnamed =
    (entries: readonly { member: Member }[]) =>
    (entry: { member: Member }): boolean =>
      !entries.some(({ member }) => member.key === entry.member.key);
  return {
    ...decorated,
    injections: [...decorated.injections.filter(unnamed(named.injections)), ...named.injections],
    lookups: [...decorated.lookups, ...named.lookups],
    listeners: [...decorated.listeners.filter(unnamed(named.listeners)), ...named.listeners],
  };
}
