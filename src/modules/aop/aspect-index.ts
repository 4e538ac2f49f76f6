import { Configuration, decoratorsOf } from '../../index.js';
import type { ApplicationContext, BeanDefinition, BeanDescription, Class } from '../../index.js';
import { prototypeChainOf } from '../../support/methods.js';
import { adviceOf, type Advice } from './advice.js';
import type { Subject } from './pointcut.js';
import { methodsOf, type Member } from './proxy.js';

/** An aspect's definition, advice and dependencies, as known before it is built. */
export interface DeclaredAspect {
  readonly definition: BeanDefinition;
  readonly advice: readonly Advice[];
  /** Whether a test replaced the aspect. */
  readonly replaced: boolean;
  /** The names of the beans that must be built before the aspect: its transitive dependencies. */
  readonly needs: ReadonlySet<string>;
}

/** One piece of advice, and the index of its aspect in `AspectIndex.aspects`. */
export interface Applied {
  readonly position: number;
  readonly advice: Advice;
}

/** A bean that is advised, and the advice for each of its methods, outermost first. */
export interface Advised {
  readonly subject: Subject;
  readonly methods: ReadonlyMap<Member, readonly Applied[]>;
}

/** The cached pointcut matches, by method, for the instances of one bean that share a prototype. */
interface Candidate {
  readonly subject: Subject;
  readonly prototypes: readonly object[];
  readonly answers: Map<Member, readonly Applied[]>;
}

interface Branch {
  next?: WeakMap<BeanDefinition, Branch>;
  aspectIndex?: AspectIndex;
}

// The cache of indexes: nested WeakMaps, one level per definition, so an index is collected with any of them.
const indexes: Branch = {};
const NO_PROTOTYPE = {};

/** Finds the aspects among a list of definitions, and caches the methods that they match. Holds no bean instance. */
export class AspectIndex {
  /** Outermost first. */
  readonly aspects: readonly DeclaredAspect[];
  readonly #candidates = new Map<string, WeakMap<object, Candidate | null>>();
  readonly #definitions: ReadonlyMap<string, BeanDefinition>;

  /** The index of a context, shared by all contexts that have the same definition objects. */
  static of(context: ApplicationContext): AspectIndex {
    const definitions = context.getBeanNames().map((name) => context.getBeanDefinition(name));
    let branch = indexes;
    for (const definition of definitions) {
      const next = (branch.next ??= new WeakMap<BeanDefinition, Branch>());
      const known = next.get(definition);
      branch = known ?? {};
      if (!known) next.set(definition, branch);
    }
    return (branch.aspectIndex ??= new AspectIndex(definitions, context.describe().beans));
  }

  private constructor(definitions: BeanDefinition[], described: readonly BeanDescription[]) {
    const beans = new Map(described.map((bean) => [bean.name, bean]));
    const rank = ({ definition }: DeclaredAspect): number => definition.order ?? Infinity;
    this.#definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.aspects = definitions
      .flatMap((definition) => {
        const advice = adviceOf(definition);
        if (!advice) return [];
        const replaced = beans.get(definition.name)?.override?.replacedBy !== undefined;
        return { definition, advice, replaced, needs: dependenciesOf(definition.name, beans) };
      })
      .sort((a, b) => (rank(a) === rank(b) ? 0 : rank(a) < rank(b) ? -1 : 1));
  }

  /** The advice for an instance of a bean, or `undefined` if there is none. */
  match(bean: object, name: string, context: ApplicationContext): Advised | undefined {
    const candidate = this.#candidate(bean, name, context);
    if (!candidate) return undefined;
    // Listing property names is much cheaper than listing methods, and rules out most beans.
    if (
      !this.#mayMatch(candidate, bean) &&
      !candidate.prototypes.some((prototype) => this.#mayMatch(candidate, prototype))
    )
      return undefined;
    const methods = new Map<Member, readonly Applied[]>();
    for (const method of methodsOf(bean)) {
      const applied = this.#appliedTo(candidate, method);
      if (applied.length > 0) methods.set(method, applied);
    }
    return methods.size > 0 ? { subject: candidate.subject, methods } : undefined;
  }

  #mayMatch(candidate: Candidate, holder: object): boolean {
    for (const key of Object.getOwnPropertyNames(holder))
      if (this.#appliedTo(candidate, key).length > 0) return true;
    // A symbol-keyed method is advised only if it has a decorator.
    return candidate.subject.decorators.some(({ member }) => typeof member === 'symbol');
  }

  #appliedTo({ subject, answers }: Candidate, method: Member): readonly Applied[] {
    let applied = answers.get(method);
    if (applied) return applied;
    // Symbol-keyed methods implement protocols such as iteration and disposal, so they are skipped unless decorated.
    const isProtocol =
      typeof method === 'symbol' && !subject.decorators.some((use) => use.member === method);
    applied = (isProtocol ? [] : this.aspects).flatMap((aspect, position) =>
      aspect.advice
        .filter(({ matches }) => matches(subject, method))
        .map((advice) => ({ position, advice })),
    );
    answers.set(method, applied);
    return applied;
  }

  #candidate(bean: object, name: string, context: ApplicationContext): Candidate | null {
    let byPrototype = this.#candidates.get(name);
    if (!byPrototype) this.#candidates.set(name, (byPrototype = new WeakMap()));
    const prototype = Reflect.getPrototypeOf(bean) ?? NO_PROTOTYPE;
    let candidate = byPrototype.get(prototype);
    if (candidate === undefined) {
      const definition = this.#definitions.get(name) ?? context.getBeanDefinition(name);
      const found = candidateFor(bean, name, definition);
      const isPossible = (advice: Advice): boolean => advice.matches(found!.subject);
      candidate =
        found && this.aspects.some(({ advice }) => advice.some(isPossible)) ? found : null;
      byPrototype.set(prototype, candidate);
    }
    return candidate;
  }
}

function candidateFor(
  bean: object,
  name: string,
  { aliases, keys }: BeanDefinition,
): Candidate | null {
  const prototypes = prototypeChainOf(bean).slice(1);
  const classes = prototypes
    .map((holder) => holder.constructor as Class)
    .filter((type) => typeof type === 'function' && type.prototype !== undefined);
  if ([...classes, ...keys].some((key) => '~role' in key) || classes.some(isConfiguration))
    return null;
  const subject: Subject = {
    names: [name, ...aliases],
    keys: [...classes, ...keys],
    classNames: classes.map((type) => type.name),
    decorators: classes[0] ? decoratorsOf(classes[0]) : [],
  };
  return { subject, prototypes, answers: new Map() };
}

// Configurations are not advised: the container would run @Bean methods on the proxy, which has no #private fields.
function isConfiguration(type: Class): boolean {
  return decoratorsOf(type).some((use) => use.is(Configuration));
}

function dependenciesOf(name: string, beans: ReadonlyMap<string, BeanDescription>): Set<string> {
  const direct = (of: string): string[] =>
    (beans.get(of)?.dependencies ?? [])
      .filter(({ deferred, kind }) => !deferred && kind !== 'lookup')
      .flatMap((dependency) => dependency.beans);
  const found = new Set(direct(name));
  for (const next of found) for (const further of direct(next)) found.add(further);
  return found;
}
