// Builds the error messages for wiring problems: missing, ambiguous and circular dependencies, and bad overrides.
import { matchesKey, unscanned } from '../config/catalog.js';
import { isClass, labelOf, lineageOf, type Class, type TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import type { Problem, Row } from '../../support/errors/problem.js';
import { didYouMean } from '../../support/errors/suggest.js';
import type { Edge, Node, Override, Step } from './graph.js';
import { explainNestInject } from './nest-inject.js';
import type { Registry } from './registry.js';

/** An injection point as messages show it, such as `checkout, constructor argument 0`. */
function placeText({ from, need: { place } }: Edge): string {
  const name = from?.definition.name;
  if (place.kind === 'field') return `${name}.${place.member}`;
  if (place.kind === 'lookup') return `${name}.${place.member}(), a lookup`;
  if (place.kind === 'dependsOn') return `${name}, through dependsOn`;
  if (place.kind === 'owner') return `${name}, as the owner of its @Bean method`;
  if (place.kind === 'request') {
    return from ? `a call to ${name}.${place.member}()` : `the fixture "${place.member}"`;
  }
  const callee = ['constructor', 'factory'].includes(place.member)
    ? place.member
    : `${place.member}()`;
  return `${name}, ${callee} argument ${place.index}`;
}

/** The "needed by" rows of an error: the chain of dependents, from `edge` up to the root. */
export function pathRows(edge: Edge | undefined, step: Step | undefined): Row[] {
  const edges = [edge];
  for (let next = step; next; next = next.up) edges.push(next.edge);
  return edges
    .filter((next): next is Edge => next !== undefined && (!!next.from || !!next.need.place.member))
    .map((next, index) => ({
      label: 'needed by',
      text: `${index === 0 ? '' : '← '}${placeText(next)}`,
      site: next.need.place.site,
    }));
}

/** The label of the key that an edge asks for, for use in messages. */
export function subjectOf({ need }: Edge): string {
  return need.key === undefined ? 'a bean' : labelOf(need.key);
}

/** A row that shows a bean and where it is declared. */
export function beanRow(label: string, { definition }: Node, note = ''): Row {
  return { label, text: definition.name + note, site: definition.site };
}

/** Explains the fault of an edge that was reached while building `step`. */
export function explainFault(registry: Registry, edge: Edge, step: Step | undefined): Problem {
  const { need } = edge;
  const fault = edge.fault!;
  const path = pathRows(edge, step);
  if (need.nest) return explainNestInject(edge, path);
  if (fault.kind === 'ambiguous') {
    const primary = fault.candidates[0]!.definition.primary;
    const example = JSON.stringify(fault.candidates[0]!.definition.name);
    const choice =
      need.place.kind === 'request' ? `by name, such as ${example}` : `with @Qualifier(${example})`;
    return {
      code: 'AMBIGUOUS_BEAN',
      headline: tooMany(fault.candidates, need),
      rows: [...path, ...fault.candidates.map((node) => beanRow('found', node, addedNote(node)))],
      advice:
        adviceOnAdded(fault.candidates) ??
        `${primary ? 'Keep @Primary on only one' : 'Mark one @Primary'}, choose one ${choice}, or take them all with allOf(${labelOf(need.key!)}).`,
    };
  }
  if (fault.kind === 'mismatch') {
    const node = fault.candidates[0]!;
    return {
      code: 'NO_SUCH_BEAN',
      headline: `The bean named "${node.definition.name}" is not ${wanted(need)}`,
      rows: [...path, beanRow('found', node, `, of type ${labelOf(node.definition.type!)}`)],
      advice: 'Name another bean, or correct the type.',
    };
  }
  return fault.kind === 'missing'
    ? explainMissing(registry, { ...need, key: fault.name ?? need.key }, path)
    : explainUnknown(edge, path);
}

/** A cheap `explainFault`, for faults beyond those an error shows. It does not search the beans for hints. */
export function explainBriefly(registry: Registry, edge: Edge): Problem {
  const fault = edge.fault!;
  const rows = pathRows(edge, undefined);
  if (fault.kind === 'ambiguous')
    return { code: 'AMBIGUOUS_BEAN', headline: tooMany(fault.candidates, edge.need), rows };
  if (fault.kind !== 'missing') return explainFault(registry, edge, undefined);
  const need = { ...edge.need, key: fault.name ?? edge.need.key };
  return { code: 'NO_SUCH_BEAN', headline: `No bean ${wanted(need)}`, rows };
}

function tooMany(candidates: readonly Node[], need: Need): string {
  const kind = candidates[0]!.definition.primary ? 'primary beans' : 'beans';
  return `${candidates.length} ${kind} ${wanted(need)}, where one is needed`;
}

function wanted({ key, qualifier }: Need): string {
  if (typeof key === 'string') return `named ${labelOf(key)}`;
  const qualified = qualifier === undefined ? '' : ` with the qualifier "${qualifier}"`;
  return `${isClass(key) ? 'of type' : 'for the token'} ${labelOf(key!)}${qualified}`;
}

function explainMissing(registry: Registry, need: Need, path: Row[]): Problem {
  const key = need.key!;
  const label = labelOf(key);
  const { catalog } = registry;
  const leftOut = [
    ...catalog.leftOut.filter(({ definition }) => matchesKey(definition, key)),
    ...unscanned(catalog, key),
  ];
  const rows = [...path];
  for (const { definition, reason } of leftOut) {
    rows.push({ label: 'left out', text: `${definition.name}: ${reason}`, site: definition.site });
  }
  const remedy = leftOut[0] && REMEDIES[leftOut[0].by];
  if (typeof key === 'string') {
    const known = [
      ...registry.names(),
      ...catalog.leftOut.map(({ definition }) => definition.name),
    ];
    const hint = leftOut.length > 0 ? '' : didYouMean(key, known);
    const advice = remedy
      ? `${remedy}.`
      : 'Correct the name, or add a bean of that name to config.';
    return {
      code: 'NO_SUCH_BEAN',
      headline: `No bean named ${label}${hint && `.${hint}`}`,
      rows,
      advice,
    };
  }

  const unfit = registry.matching(key);
  const qualifiers = unfit.flatMap(({ definition }) => [definition.name, ...definition.qualifiers]);
  const hint = need.qualifier === undefined ? '' : didYouMean(need.qualifier, qualifiers);
  const add = isClass(key)
    ? `Add ${label} or a subclass to config`
    : `Add bean(${label}, …) to config`;
  let advice = `${remedy ?? add}, or add mockBean(${label}) to the fixtures.`;
  if (need.kind !== 'one')
    advice = `${remedy ?? add}, or wrap it in optional() if there may be none.`;
  if (unfit.length > 0 && !remedy) {
    advice =
      need.qualifier === undefined
        ? 'Inject one of them by name, or add another bean of this type.'
        : 'Use one of these names as the qualifier, or put that @Qualifier on a bean.';
  }
  if (unfit.length === 0 && !remedy) {
    const likely = likelyImplementers(registry.nodes, key);
    rows.push(...likely.map((node) => beanRow('similar', node, `: it does not extend ${label}`)));
    if (likely.length > 0 || mayBeAbstract(key))
      advice += ` "implements ${label}" is not enough: write "extends", or give the bean provides: ${label}.`;
  }
  return {
    code: 'NO_SUCH_BEAN',
    headline: `No bean ${wanted(need)}${hint && `.${hint}`}`,
    rows: [...rows, ...unfit.map((node) => unfitRow(node, need)), ...lookalikeRows(registry, key)],
    advice,
  };
}

const REMEDIES = {
  profile: 'Activate that profile',
  condition: 'Meet that condition',
  filter: 'Change that filter or list the class in config',
  processor: 'Change that post-processor',
  scan: 'Have a scan reach it or list it in config',
};

function unfitRow(node: Node, need: Need): Row {
  if (!node.definition.autowireCandidate)
    return beanRow('not used', node, ': autowireCandidate is false');
  const note =
    need.qualifier === undefined ? 'a bean is not injected into itself' : 'it lacks that qualifier';
  return beanRow('not used', node, `: ${note}`);
}

function lookalikeRows(registry: Registry, key: TypeKey): Row[] {
  const label = labelOf(key);
  const twins = registry.keys().filter((other) => other !== key && labelOf(other) === label);
  const note = `: it has another ${isClass(key) ? 'class' : 'token'} called ${label}. Is it declared or loaded twice?`;
  return [
    ...twins.flatMap((twin) =>
      registry.matching(twin).map((node) => beanRow('similar', node, note)),
    ),
    ...registry.nodes
      .filter((node) => node.definition.erased !== undefined)
      .map((node) =>
        beanRow(
          'untyped',
          node,
          `: ${node.definition.erased}. If it is the one, write @Bean({ type: ${label} })`,
        ),
      ),
  ];
}

/** Explains a circular dependency: `edge` asks for `target`, which is still being built further up from `step`. */
export function explainCycle(
  target: Node,
  edge: Edge | undefined,
  step: Step | undefined,
): Problem {
  const names = [target.definition.name];
  const edges = [edge];
  let next = step;
  for (; next && next.node !== target; next = next.up) {
    names.push(next.node.definition.name);
    edges.push(next.edge);
  }
  names.push(target.definition.name);
  names.reverse();
  if (names.length > 12) names.splice(6, names.length - 11, '…');
  const rows = edges
    .reverse()
    .flatMap((link) =>
      link?.from ? [{ label: 'through', text: placeText(link), site: link.need.place.site }] : [],
    );
  return {
    code: 'CIRCULAR_DEPENDENCY',
    headline: `Circular dependency: ${names.join(' → ')}`,
    rows: [...rows, ...pathRows(next?.edge, next?.up)],
    advice: target.singleton
      ? 'Break it with lazy(…) or providerOf(…) on one of these, or inject them through fields.'
      : `${target.definition.name} is no singleton, so each instance would need another. Use lazy(…), providerOf(…) or @Lookup on one of these.`,
  };
}

/** Explains that the bean of `step` takes an `InjectionPoint` and has none. */
export function explainNoInjectionPoint(wanting: Edge, step: Step): Problem {
  const { name } = step.node.definition;
  const shared = step.node.singleton || step.node.scope;
  const cause = shared
    ? `it is a ${step.node.singleton ? 'singleton' : 'scoped bean'}, which all its consumers share`
    : 'it was asked for directly, not injected';
  return {
    code: 'NO_INJECTION_POINT',
    headline: `${name} takes an InjectionPoint, but ${cause}`,
    rows: pathRows(wanting, step),
    advice: shared
      ? "Give it the scope 'prototype'."
      : 'Inject it into a bean, or take optional(InjectionPoint).',
  };
}

/** Explains a dependency whose type is unknown at run time, such as an interface. */
function explainUnknown(edge: Edge, path: Row[]): Problem {
  const { place, type, text } = edge.need;
  const typeName = isClass(type) ? type.name : undefined;
  let key = 'Key';
  if (typeName === 'Array') key = 'allOf(Key)';
  else if (/undefined|forward/.test(text)) key = '() => Key';
  let advice = `Name it with @Autowired(${key}), where Key is a class, a token or a bean name.`;
  if (place.kind === 'lookup') advice = `Name it with @Lookup(${key}).`;
  if (place.kind === 'argument') {
    const onParameter =
      place.member === 'factory' ? '' : `, or name this one with @Autowired(${key})`;
    advice = `List the arguments in inject: [${key}, …]${onParameter}. Use a token for an interface.`;
  }
  if (typeName === 'String' || typeName === 'Number' || typeName === 'Boolean') {
    const passed = edge.from?.singleton === false ? ', or pass it when you ask for the bean' : '';
    advice = `Give it a property with @Value('\${key}'), name a bean with @Autowired(Key) or inject${passed}.`;
  }
  if (text.includes('"import type"'))
    advice +=
      ' If it is a class, import it without "type", and from its own file rather than an index file.';
  else if (text.includes('import cycle'))
    advice += ' Or end the cycle: import the class from its own file rather than an index file.';
  if (edge.need.unlisted) advice = 'Add it to inject, or give the parameter a default value.';
  return {
    code: 'UNKNOWN_TYPE',
    headline: `Cannot tell which bean is meant: ${text}`,
    rows: path,
    advice,
  };
}

const MAX_SHOWN = 3;

/**
 * The beans whose class may declare `implements key`, which is erased at run time. They have all the methods of
 * `key` or, if it has none, a class name that ends in the key's name or is that name plus `Impl`.
 */
function likelyImplementers(nodes: readonly Node[], key: TypeKey): Node[] {
  if (!isClass(key)) return [];
  const label = labelOf(key);
  const methods = methodsOf(key);
  return nodes
    .filter(({ definition: { type } }) => {
      if (!type || type.name === label || key.prototype instanceof type) return false;
      return methods.length > 0
        ? methods.every((name) => name in type.prototype)
        : type.name.endsWith(label) || type.name === `${label}Impl`;
    })
    .slice(0, MAX_SHOWN);
}

/** Whether a class may have only abstract members, so that its implementers cannot be recognised at run time. */
function mayBeAbstract(key: TypeKey): boolean {
  return isClass(key) && key.length === 0 && methodsOf(key).length === 0;
}

function methodsOf(type: Class): string[] {
  return lineageOf(type)
    .flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))
    .filter((name) => name !== 'constructor');
}

/** The note beside a candidate bean that an override added, naming the fixture. */
function addedNote({ added, replacedBy }: Node): string {
  return added ? `, added by the fixture "${replacedBy!.fixture}"` : '';
}

/** The advice for a tie between a real bean and an override that was added beside it. */
function adviceOnAdded(candidates: readonly Node[]): string | undefined {
  const override = candidates.find(({ added }) => added)?.replacedBy;
  const real = candidates.find(({ replacedBy }) => !replacedBy);
  if (!override || !real) return undefined;
  const { name } = real.definition;
  return `The fixture "${override.fixture}" found no bean to replace, so it stands beside ${name}. To replace that bean, override the type that is needed here, or give { name: ${JSON.stringify(name)} }.`;
}

/** Explains why an override does not match exactly one bean. */
export function explainTarget(registry: Registry, override: Override, edge: Edge): Problem {
  const problem = explainFault(registry, edge, undefined);
  const { fault } = edge;
  if (fault?.kind === 'ambiguous') {
    const { name } = fault.candidates[0]!.definition;
    return {
      ...problem,
      advice: `Say which one to override, such as { name: ${JSON.stringify(name)} }.`,
    };
  }
  if (fault?.kind !== 'missing') return problem;
  let advice = `An override by name needs a bean to replace, or a dependency that asks for that name. Correct the name, or override by type.`;
  if (override.wrap) advice = `A spy needs a real bean. Add it to config, or use mockBean instead.`;
  else if (override.mustExist) {
    advice = `enforceOverride needs a bean to replace. Add ${labelOf(override.key)} to config, or drop that option.`;
  }
  return { ...problem, advice };
}

/** Explains an override of something that the context supplies itself. */
export function explainNotABean({ key, fixture, site }: Override): Problem {
  return {
    code: 'INVALID_OVERRIDE',
    headline: `${labelOf(key)} is not a bean, so it cannot be overridden this way`,
    rows: [{ label: 'fixture', text: fixture, site }],
    advice: 'Name a bean by its class, token or name. To watch events, use recordEvents().',
  };
}

/** Explains fixtures that replace the same thing, in any container. `subject` names it, as in `the bean "mailer"`. */
export function explainTwice(
  subject: string,
  ...fixtures: Pick<Override, 'fixture' | 'site'>[]
): Problem {
  return {
    code: 'INVALID_OVERRIDE',
    headline: `Two fixtures replace ${subject}`,
    rows: fixtures.map(({ fixture, site }) => ({ label: 'fixtures', text: fixture, site })),
    advice:
      'Keep one. In test.with(), give the new fixture the name of the one that it stands in for.',
  };
}

/** Explains an override by type that finds no bean, while an untyped bean has the type's or the fixture's name. */
export function explainUntyped({ key, fixture, site }: Override, node: Node): Problem {
  const { name, erased = 'it is declared by name alone' } = node.definition;
  return {
    code: 'UNKNOWN_TYPE',
    headline: `Cannot tell whether ${name} is the ${labelOf(key)} to override: ${erased}`,
    rows: [{ label: 'fixture', text: fixture, site }, beanRow('declared', node)],
    advice: `Declare its type, or override it by name with { name: ${JSON.stringify(name)} }.`,
  };
}
