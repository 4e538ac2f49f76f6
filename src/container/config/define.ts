// Builds bean definitions from classes, `bean()` declarations and `@Bean` methods.
import { classMarks } from '../decorators/class-marks.js';
import type { BeanMethodOptions } from '../decorators/components.js';
import { argumentsOf, designType, findMark, recordOf, type Mark } from '../decorators/metadata.js';
import type { BeanOptions, Declaration } from '../definition/bean.js';
import { isContract } from '../definition/contracts.js';
import type { Definition, LookupMethod, Recipe } from '../definition/definition.js';
import {
  classOf,
  defaultName,
  keysOf,
  isClass,
  isErased,
  isTypeKey,
  lineageOf,
  type Class,
  type Key,
} from '../definition/key.js';
import { needFor, NO_METADATA, whyErased } from '../definition/need.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';
import { nameOf } from '../../support/classes.js';
import { listOf, NONE, type Callable } from '../../support/values.js';
import { componentOptions, constructorSignature } from './constructor.js';
import { membersMarked, methodOf, placeOf, returnsPromise, type Declared } from './declared.js';
import { optionMembers, refuseUnreachable } from './members.js';
import { parameterNeeds, type Signature } from './parameters.js';

/** A definition, with the decorators and options that decide whether a context has it. */
export interface Candidate {
  readonly definition: Definition;
  readonly marks: readonly Mark[];
  readonly options: BeanOptions;
  /** The keys that the bean is declared for, without those inherited from base classes. */
  readonly ownKeys: readonly Key[];
}

interface Parts {
  readonly name: string;
  readonly key: unknown;
  readonly type: Class | undefined;
  readonly erased?: string | undefined;
  readonly recipe: Recipe;
  readonly signature: Signature | undefined;
  readonly marks: readonly Mark[];
  readonly options: BeanOptions;
  readonly beanMethods?: readonly LookupMethod[];
  readonly lazy?: boolean;
  readonly site: Site | undefined;
}

/** The bean that a class or a `bean()` call declares. */
export function define({ key, options, site }: Declaration): Candidate {
  if ('value' in options) {
    const recipe = { kind: 'value', value: options.value } as const;
    const type = classOf(options.value) ?? (isClass(key) ? key : undefined);
    const name = defaultName(key);
    return assemble({ name, key, type, recipe, signature: undefined, marks: [], options, site });
  }
  if (options.factory) {
    const recipe = { kind: 'factory', factory: options.factory } as const;
    const signature: Signature = {
      inject: options.inject,
      types: NO_METADATA,
      length: options.factory.length,
      parameters: [],
      place: { kind: 'argument', declaringClass: undefined, member: 'factory', index: 0, site },
    };
    const type = isClass(key) ? key : undefined;
    return assemble({
      name: defaultName(key),
      key,
      type,
      recipe,
      signature,
      marks: [],
      options,
      site,
    });
  }
  const type = (options.class ?? key) as Class;
  const marks = classMarks(type);
  const className = nameOf(type);
  const { name, autowireCandidate } = componentOptions(type);
  const classSite = (findMark(marks, 'Component') ?? marks[0])?.site;
  return assemble({
    name: defaultName(className === '' || className === 'class' ? key : type),
    key,
    type,
    recipe: { kind: 'class', class: type },
    signature: constructorSignature(type, options.inject, site ?? classSite),
    beanMethods: beanMethodCalls(type),
    marks,
    options:
      name === undefined && autowireCandidate === undefined
        ? options
        : {
            ...options,
            name: options.name ?? (typeof key === 'string' ? key : name),
            autowireCandidate: options.autowireCandidate ?? autowireCandidate,
          },
    site: site ?? classSite,
  });
}

// In a @Configuration class, calling a @Bean method looks up that method's bean.
function beanMethodCalls(type: Class): LookupMethod[] {
  if (!findMark(classMarks(type), 'Configuration')) return [];
  if (componentOptions(type).proxyBeanMethods === false) return [];
  const methods = membersMarked(type, 'Bean').filter(({ member }) => !member.static);
  return methods.map((declared) => {
    const { owner, member } = declared;
    const { name } = findMark(member.marks, 'Bean')!.args[0] as BeanMethodOptions;
    const method = methodOf(type, member);
    return {
      key: member.key,
      need: needFor(listOf(name)[0] ?? String(member.key), placeOf('request', declared)),
      async: returnsPromise(method, designType('returntype', owner, member)),
      arity: method?.length ?? 0,
      beanMethod: true,
    };
  });
}

/** The beans that the `@Bean` methods of a class bean declare. */
export function defineMethods(owner: Definition, type: Class): Candidate[] {
  return membersMarked(type, 'Bean').map((declared) => defineMethod(owner, type, declared));
}

function defineMethod(owner: Definition, type: Class, declared: Declared): Candidate {
  const { member } = declared;
  const { args, site } = findMark(member.marks, 'Bean')!;
  const options = args[0] as BeanMethodOptions;
  refuseUnreachable(declared);
  const method = methodOf(type, member)!;
  const returnType = designType('returntype', declared.owner, member);
  const named: unknown = isTypeKey(options.type) ? options.type : (options.type as Callable)?.();
  if (options.type && !isTypeKey(named)) {
    throw errorFrom({
      code: 'UNKNOWN_TYPE',
      headline: `The type of the bean ${String(member.key)} is ${typeof named}`,
      rows: [{ label: 'declared', text: `${type.name}.${String(member.key)}()`, site }],
      advice: 'Make its forward reference return a class or a token.',
    });
  }
  const returned = isErased(returnType) ? undefined : (returnType as Class);
  return assemble({
    name: String(member.key),
    key: named,
    type: isClass(named) && !(returned?.prototype instanceof named) ? named : returned,
    erased: named || returned || options.provides ? undefined : whyErased(returnType),
    recipe: {
      kind: 'method',
      class: type,
      member,
      owner: member.static ? undefined : owner.name,
    },
    signature: {
      inject: options.inject,
      types: designType('paramtypes', declared.owner, member),
      length: method.length,
      parameters: member.parameters,
      place: placeOf('argument', declared),
    },
    marks: member.marks,
    options: options,
    lazy: owner.lazy,
    site,
  });
}

function assemble(parts: Parts): Candidate {
  const { type, recipe, signature, marks, options, site } = parts;
  const lineage = type ? lineageOf(type) : [];
  // Like Java interfaces, a class's decorators and `provides` keys pass to subclasses and to factory-made beans.
  let typeMarks: readonly Mark[] = NONE;
  let provided: readonly Key[] = NONE;
  for (let depth = 0; depth < lineage.length; depth++) {
    const { provides } = componentOptions(lineage[depth]!);
    typeMarks = typeMarks.concat(recordOf(lineage[depth]!).marks);
    if (provides) provided = provided.concat(provides);
  }
  const allMarks = marks.concat(typeMarks);
  const first = <T>(id: string, from = marks): T | undefined => findMark(from, id)?.args[0] as T;

  const further = listOf<Key>(options.provides).concat(
    provided,
    parts.key === type ? NONE : (parts.key as Key),
  );
  const keys =
    further.length === 0 ? lineage : [...new Set([...lineage, ...further.flatMap(keysOf)])];
  const given = listOf(options.name).concat(typeof parts.key === 'string' ? parts.key : NONE);
  const names = given.length < 2 ? given : [...new Set(given)];
  const members = optionMembers(options, type, site);
  const bound = options.configurationProperties;
  const definition: Definition = {
    name: names[0] ?? parts.name,
    aliases: names.slice(1),
    type,
    keys,
    erased: parts.erased,
    recipe,
    args: signature ? parameterNeeds(signature) : [],
    arity: signature?.length ?? 0,
    members: parts.beanMethods?.length
      ? { ...members, lookups: [...members.lookups, ...parts.beanMethods] }
      : members,
    binding:
      typeof bound === 'string'
        ? { prefix: bound }
        : (bound ??
          first('ConfigurationProperties') ??
          first('ConfigurationProperties', typeMarks)),
    scope: options.scope ?? first('Scope') ?? 'singleton',
    proxy:
      options.proxy ??
      (findMark(marks, 'Scope')?.args[1] as { proxy?: boolean } | undefined)?.proxy ??
      false,
    lazy: options.lazy ?? first('Lazy') ?? parts.lazy ?? false,
    primary: options.primary ?? findMark(marks, 'Primary') !== undefined,
    fallback: options.fallback ?? findMark(marks, 'Fallback') !== undefined,
    autowireCandidate: options.autowireCandidate ?? true,
    order:
      options.order ??
      first('Order') ??
      first('PriorityOrdered', allMarks) ??
      first('Order', typeMarks),
    orderIsGiven:
      options.order !== undefined || (recipe.kind === 'method' && first('Order') !== undefined),
    priorityOrdered: options.priorityOrdered ?? findMark(allMarks, 'PriorityOrdered') !== undefined,
    qualifiers: listOf(options.qualifier ?? argumentsOf(allMarks, 'Qualifier')),
    dependsOn: listOf(options.dependsOn ?? argumentsOf(marks, 'DependsOn')),
    initMethod: options.initMethod,
    destroyMethod: options.destroyMethod,
    description: options.description ?? first('Description'),
    verdicts: NONE,
    site,
  };
  const provides = listOf<Key>(options.provides)
    .concat(recipe.kind === 'class' ? provided : NONE)
    .filter((key) => !isContract(key));
  const own = (parts.key ?? type) as Key | undefined;
  const ownKeys = own === undefined || (own === type && provides.length > 0) ? provides : [own];
  return { definition, marks, options, ownKeys };
}
