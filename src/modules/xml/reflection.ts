// Finds the parameters, fields and setters of a class, from decorator metadata and its compiled source.
import type { AnyNode, Function as FunctionNode } from 'acorn';
import type { Class } from '../../index.js';
import { lineageOf, wrappedIn } from '../../support/classes.js';
import { constructorCode } from '../../support/constructor-code.js';
import { fieldOf, keyOf, nodesIn, treeOf } from '../../support/syntax-tree.js';
import type { Indexable } from '../../support/values.js';
import { collectionType, constantType } from './value-type.js';

/** A parameter or field. Its type comes from decorator metadata, or else from its constant default value. */
export interface Slot {
  readonly name: string | undefined;
  readonly type: Class | undefined;
  readonly hasDefault?: boolean;
  /** The field in which a parameter is stored. */
  readonly field?: string | undefined;
}

/** The parameters of a function. `open` means that it may accept more, as with a rest parameter. */
export interface Signature {
  readonly parameters: readonly Slot[];
  readonly open: boolean;
}

/** A property that can be set: through its `setter` method, or else by assignment. */
export interface Writable extends Slot {
  readonly setter?: string;
}

/** The properties of a class. They are `complete` if its compiled source shows all its fields. */
export interface Shape {
  readonly properties: ReadonlyMap<string, Writable>;
  readonly complete: boolean;
}

/** The signature of a function about which nothing is known. */
export const UNKNOWN: Signature = { parameters: [], open: true };
const NONE: Signature = { parameters: [], open: false };

/** The type that `emitDecoratorMetadata` recorded, unless it was erased. */
export function recordedType(
  kind: 'type' | 'returntype',
  holder: object,
  key: string,
): Class | undefined {
  return usable(metadata(kind, holder, key));
}

/** The parameters of a class's constructor, which may be inherited. */
export function constructorOf(type: Class): Signature {
  const [next, base] = lineageOf(type);
  const tree = next && treeOf(next);
  if (base && !tree && wrappedIn(type)) return constructorOf(base);
  if (!tree) return UNKNOWN;
  const node = tree.type === 'ClassExpression' ? constructorIn(tree) : tree;
  const own = node ? signatureOf(node as FunctionNode, metadata('paramtypes', type)) : NONE;
  if (!base) return own;
  if (wrappedIn(type) && tree.type !== 'ClassExpression') return constructorOf(base);
  const code = constructorCode(type);
  if (code.kind !== 'forwards') return own;
  const { parameters, open } = constructorOf(base);
  return { parameters: [...own.parameters, ...parameters.slice(code.from)], open };
}

/** The parameters of a method of a class or prototype. */
export function methodOf(holder: object, key: string): Signature {
  const method = (holder as Indexable)[key];
  const tree = typeof method === 'function' ? treeOf(method) : undefined;
  if (!tree || !('params' in tree)) return UNKNOWN;
  return signatureOf(tree, metadata('paramtypes', holder, key));
}

/** The names of the methods that the instances of a class have, or with `static` the class itself. */
export function methodNames(type: Class, side: 'static' | 'instance'): string[] {
  return lineageOf(type).flatMap((next) =>
    Object.entries(Object.getOwnPropertyDescriptors(side === 'static' ? next : next.prototype))
      .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
      .map(([name]) => name),
  );
}

/** Finds the writable properties of a class: fields, accessors and `setX()` methods. */
export function shapeOf(type: Class): Shape {
  const properties = new Map<string, Writable>();
  const prototype = type.prototype as object;
  const addField = (name: string, initial: AnyNode | null | undefined): void => {
    const known =
      recordedType('type', prototype, name) ?? constantType(initial) ?? properties.get(name)?.type;
    properties.set(name, { name, type: known });
  };
  let showsFields = false;
  let readable = true;
  const lineage = lineageOf(type).reverse();
  for (const next of lineage) {
    const tree = treeOf(next);
    // A proxy or a wrapper function adds no fields.
    if (tree?.type !== 'ClassExpression' && wrappedIn(next)) continue;
    const nodes = tree ? nodesIn(tree) : [];
    readable &&= tree?.type === 'ClassExpression' && !nodes.some(mayAddFields);
    for (const [name] of assignmentsIn(nodes)) addField(name, undefined);
    if (tree?.type !== 'ClassExpression') continue;
    if (!wrappedIn(next)) showsFields = false;
    for (const member of tree.body.body) {
      if (member.type !== 'PropertyDefinition' || member.static) continue;
      const name = keyOf(member);
      if (name === undefined) continue;
      showsFields = true;
      addField(name, member.value);
    }
  }
  for (const next of lineage) {
    for (const [key, { set, value }] of Object.entries(
      Object.getOwnPropertyDescriptors(next.prototype),
    )) {
      if (set) addField(key, undefined);
      if (typeof value !== 'function' || !/^set\p{Lu}/u.test(key)) continue;
      const { parameters, open } = methodOf(prototype, key);
      if ((value as () => unknown).length > 1 || (parameters.length === 0 && !open)) continue;
      const name = /^set\p{Lu}{2}/u.test(key) ? key.slice(3) : key[3]!.toLowerCase() + key.slice(4);
      properties.set(name, {
        name,
        setter: key,
        field: parameters[0]?.field,
        type: parameters[0]?.type ?? properties.get(name)?.type,
      });
    }
  }
  return { properties, complete: showsFields && readable };
}

/** The collection type of a field's initial value, whether compiled to a class field, assignment or helper call. */
export function collectionIn(type: Class, field: string): Class | undefined {
  for (const next of lineageOf(type)) {
    const tree = treeOf(next);
    if (!tree) continue;
    const isClass = tree.type === 'ClassExpression';
    const constructor = isClass ? constructorIn(tree) : tree;
    const nodes = constructor ? nodesIn(constructor) : [];
    const values = [
      ...assignmentsIn(nodes).map(([name, value]) => (name === field ? value : undefined)),
      ...nodes.map((node) => {
        if (node.type !== 'CallExpression' || !mayAddFields(node)) return undefined;
        const [, key, value] = node.arguments;
        return key?.type === 'Literal' && key.value === field ? value : undefined;
      }),
      ...(isClass ? tree.body.body : []).map((member) =>
        member.type === 'PropertyDefinition' && !member.static && keyOf(member) === field
          ? member.value
          : undefined,
      ),
    ].filter(Boolean);
    if (values.length > 0) return values.map(collectionType).find(Boolean);
  }
  return undefined;
}

/** `setPort` for `port`. */
export function setterFor(name: string): string {
  return `set${name[0]!.toUpperCase()}${name.slice(1)}`;
}

// Detects a call that may add fields to `this`, such as `Object.assign(this, …)` or a compiler's field helper.
function mayAddFields(node: AnyNode): boolean {
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return false;
  return node.arguments.length > 1 && node.arguments[0]!.type === 'ThisExpression';
}

function assignmentsIn(nodes: readonly AnyNode[]): [field: string, value: AnyNode][] {
  return nodes
    .toSorted((a, b) => a.start - b.start)
    .flatMap((node): [string, AnyNode][] => {
      if (node.type !== 'AssignmentExpression' || node.operator !== '=') return [];
      const field = fieldOf(node.left);
      return field === undefined ? [] : [[field, node.right]];
    });
}

function signatureOf({ params, body }: FunctionNode, types: unknown): Signature {
  const nodes = nodesIn(body, ({ type }) => !type.startsWith('Function'));
  const isName = (node: AnyNode, name: string | undefined): boolean =>
    node.type === 'Identifier' && node.name === name;
  const assignments = assignmentsIn(nodes);
  const properties = nodes.map((node) =>
    node.type === 'MemberExpression' && !node.computed ? node.property : undefined,
  );
  const listed = params.filter(({ type }) => type !== 'RestElement');
  const parameters = listed.map((param, index): Slot => {
    const hasDefault = param.type === 'AssignmentPattern';
    const target = hasDefault ? param.left : param;
    const type =
      usable((types as unknown[] | undefined)?.[index]) ??
      (hasDefault ? (constantType(param.right) ?? collectionType(param.right)) : undefined);
    const name = target.type === 'Identifier' ? target.name : undefined;
    const field = assignments.find(([, value]) => isName(value, name))?.[0];
    return { name, type, hasDefault, field };
  });
  return {
    parameters,
    open:
      listed.length < params.length ||
      nodes.some(
        (node) => isName(node, 'arguments') && !properties.some((other) => other === node),
      ),
  };
}

function constructorIn({ body }: AnyNode & { type: 'ClassExpression' }): AnyNode | undefined {
  for (const member of body.body) {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') return member.value;
  }
  return undefined;
}

function metadata(kind: string, holder: object, key?: string): unknown {
  const reflect = Reflect as { getMetadata?(name: string, holder: object, key?: string): unknown };
  return reflect.getMetadata?.(`design:${kind}`, holder, key);
}

function usable(type: unknown): Class | undefined {
  return typeof type === 'function' && !/^(Object|Function|Promise|Symbol)$/.test(type.name)
    ? (type as Class)
    : undefined;
}
