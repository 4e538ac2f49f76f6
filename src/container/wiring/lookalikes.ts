// Finds overrides that nothing injects, and the real beans that the test probably meant them to replace.
import { matchesKey } from '../config/catalog.js';
import {
  classOf,
  defaultName,
  isClass,
  labelOf,
  lineageOf,
  type Class,
  type TypeKey,
} from '../definition/key.js';
import type { Problem } from '../../support/errors/problem.js';
import { isObject, NONE } from '../../support/values.js';
import { requestFor } from './choose.js';
import { beanRow, explainTwice } from './explain.js';
import { edgesOf, type Node, type Override } from './graph.js';
import type { Registry } from './registry.js';
import { sourceOf } from '../../support/classes.js';
import { bodyOf, inside, tokenize } from '../../support/tokens.js';

/** An override that was added as a new bean, as it found none to replace, and that no bean injects. */
export interface Unused {
  readonly override: Override;
  readonly key: TypeKey;
  /** The bean that the override added. */
  readonly node: Node;
  /** The names of the beans that were injected instead of the override. */
  readonly injectedInstead: ReadonlySet<string>;
}

/** A real bean that an unused override may have been meant for. */
export interface Lookalike {
  readonly unused: Unused;
  readonly problem: Problem;
  /** Whether the bean is an instance of the override's class. If not, the match is only a guess. */
  readonly isProven: boolean;
}

/** The parts of a `Plan` that this file reads. */
interface Wired {
  readonly nodes: readonly Node[];
  readonly registry: Registry;
  readonly unused: readonly Unused[];
  readonly parent?: Wired | undefined;
}

/** The overrides that added a bean which nothing injects. Skips `autoMock`, which adds only needed beans. */
export function unusedOverrides(
  nodes: readonly Node[],
  targets: readonly (Node | undefined)[],
): readonly Unused[] {
  const added = new Set(targets.filter((node) => node?.added && !node.replacedBy!.automatic));
  if (added.size === 0) return NONE;
  const edges = nodes.flatMap((node) => [...edgesOf(node), ...node.dependsOn]);
  return [...(added as Set<Node>)].flatMap((node) => {
    const override = node.replacedBy!;
    const { key } = override;
    if (typeof key === 'string' || requestFor(key).kind === 'builtin') return [];
    const uses = edges.filter((edge) => edge.from !== node && edge.targets.includes(node));
    // A collection of a base type would include the real bean as well, so it does not count as a use.
    if (uses.some(({ need }) => need.key === key || (need.kind !== 'all' && need.kind !== 'map')))
      return [];
    const lost = edges.filter(
      ({ need }) => uses.length === 0 && node.definition.keys.includes(need.key as TypeKey),
    );
    const injectedInstead = lost
      .flatMap((edge) => edge.targets)
      .map(({ definition }) => definition.name);
    return { override, key: key as TypeKey, node, injectedInstead: new Set(injectedInstead) };
  });
}

/** Reports unused overrides that duplicate another. Two overrides of one type are valid only if both are used. */
export function repeatedOverrides({ unused, nodes }: Wired): Problem[] {
  return unused.flatMap(({ override }) =>
    nodes
      .filter(({ added, replacedBy }) => added && isRepeated(override, replacedBy!))
      .map((node) =>
        explainTwice(`the bean "${node.definition.name}"`, node.replacedBy!, override),
      ),
  );
}

/** The beans whose declarations suggest that an unused override was meant for them. */
export function declaredResemblances(plan: Wired): Lookalike[] {
  return plan.unused.flatMap((unused) =>
    plan.nodes.flatMap((node) => {
      const { recipe, keys } = node.definition;
      // An automatic mock runs no real code, but it has none of the fixture's stubs either.
      if (node.replacedBy?.automatic) return matchDuplicateKey(unused, node, keys) ?? [];
      if (isDouble(plan, node)) return [];
      return (
        matchDuplicateKey(unused, node, keys) ??
        (recipe.kind === 'class' ? matchBaseClass(unused, node, recipe.class) : undefined) ??
        (isClass(unused.key) ? undefined : matchBeanName(unused, node)) ??
        []
      );
    }),
  );
}

/** Checks a real bean's instance for signs that an unused override was meant to replace that bean. */
export function builtLookalike(
  unused: Unused,
  node: Node,
  instance: unknown,
): Lookalike | undefined {
  const { key } = unused;
  if (!isObject(instance)) return undefined;
  if (isClass(key) && Object.prototype.isPrototypeOf.call(key.prototype, instance)) {
    const label = labelOf(key);
    const advice = `Declare that bean's type as ${label}, or ${byName(node)}.`;
    const note = `it is an instance of ${label}, but is not declared as one`;
    return lookalike(unused, node, note, advice, true);
  }
  const type = classOf(instance);
  if (!type) return matchBeanName(unused, node);
  return matchDuplicateKey(unused, node, lineageOf(type)) ?? matchBaseClass(unused, node, type);
}

/** Whether an override has replaced a bean, in this context or in the parent that it is inherited from. */
export function isDouble({ parent }: Wired, node: Node): boolean {
  if (node.replacedBy) return true;
  return node.inherited && isDouble(parent!, parent!.registry.named(node.definition.name)!);
}

function isRepeated(unused: Override, other: Override): boolean {
  if (other === unused || other.automatic) return false;
  return other.key === unused.key && (other.name ?? unused.name) === undefined;
}

function matchDuplicateKey(
  unused: Unused,
  node: Node,
  keys: readonly TypeKey[],
): Lookalike | undefined {
  const twin = keys.find((key) => resembles(key, unused.key));
  if (!twin) return undefined;
  const kind = isClass(twin) ? 'class' : 'token';
  const same = isClass(twin) === isClass(unused.key);
  const cause = same
    ? 'It may be declared or loaded twice, as after a reset of modules or with two copies of a package. '
    : '';
  const note = `it has ${same ? 'another' : 'a'} ${kind} called ${labelOf(twin)}`;
  return lookalike(unused, node, note, `${cause}Override the ${kind} that the application uses.`);
}

function matchBaseClass(unused: Unused, node: Node, type: Class): Lookalike | undefined {
  const { key, injectedInstead } = unused;
  if (
    !isClass(key) ||
    !(key.prototype instanceof type) ||
    !injectedInstead.has(node.definition.name)
  )
    return undefined;
  const note = `it is of the base class ${labelOf(type)}, and is injected instead`;
  return lookalike(unused, node, note, `Override ${labelOf(type)}, or ${byName(node)}.`);
}

// A token or a plain object has no class to compare, so match by bean name.
function matchBeanName(unused: Unused, node: Node): Lookalike | undefined {
  const { key, override, injectedInstead } = unused;
  const { definition } = node;
  const named =
    matchesKey(definition, defaultName(key)) ||
    (injectedInstead.has(definition.name) && matchesKey(definition, override.fixture));
  if (!named) return undefined;
  const advice = `Add provides: ${labelOf(key)} to that bean, or ${byName(node)}.`;
  return lookalike(unused, node, "it has the name of the override's type or fixture", advice);
}

function byName({ definition }: Node): string {
  return `give the override { name: ${JSON.stringify(definition.name)} }`;
}

function lookalike(
  unused: Unused,
  node: Node,
  note: string,
  advice: string,
  isProven = false,
): Lookalike {
  const { override, key } = unused;
  const label = labelOf(key);
  const { name } = node.definition;
  const problem: Problem = {
    code: 'INVALID_OVERRIDE',
    headline: isProven
      ? `Nothing uses the override of ${label}, and ${name} would run in its place`
      : `Nothing fetched or called the override of ${label}, which may be meant for ${name}`,
    rows: [
      { label: 'fixture', text: override.fixture, site: override.site },
      beanRow('bean', node, `: ${note}`),
    ],
    advice: `${advice} If the two are unrelated, drop the fixture, or declare its ${label} in config.`,
  };
  return { unused, problem, isProven };
}

/**
 * Whether two keys may be the same class or token, declared or loaded twice. Tokens are compared by label.
 * Classes are compared by base classes and methods, as two builds of one class differ in their source text.
 */
export function resembles(a: TypeKey, b: TypeKey): boolean {
  if (a === b || labelOf(a) !== labelOf(b)) return false;
  if (!isClass(a) || !isClass(b)) return true;
  const [first, second] = [lineageOf(a), lineageOf(b)];
  if (first.length !== second.length) return false;
  if (first.some(({ name }, depth) => name !== second[depth]!.name)) return false;
  const methods = methodsOf(first);
  if (methods !== methodsOf(second)) return false;
  // For a class that lacks a name or methods, also compare the fields and the number of constructor parameters.
  return (a.name !== '' && methods !== '') || fieldsOf(first) === fieldsOf(second);
}

function methodsOf(lineage: readonly Class[]): string {
  const names = lineage.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  return [...new Set(names)]
    .filter((name) => name !== 'constructor')
    .sort()
    .join();
}

function fieldsOf(lineage: readonly Class[]): string {
  const fields = lineage.flatMap((type) => {
    const tokens = tokenize(sourceOf(type));
    const textAt = (index: number): string => tokens[index]?.text ?? '';
    const declared = (textAt(0) === 'class' ? inside(tokens, bodyOf(tokens)) : []).filter(
      (at) => /^([{};]|static)$/.test(textAt(at - 1)) && /^[=;}]$/.test(textAt(at + 1)),
    );
    const used = [...tokens.keys()].filter((at) => textAt(at - 2) + textAt(at - 1) === 'this.');
    // Skip #private fields, which a minifier renames.
    return [...declared, ...used].map(textAt).filter((name) => /^[\p{L}_$]/u.test(name));
  });
  return [...lineage.map(({ length }) => length), ...[...new Set(fields)].sort()].join();
}
