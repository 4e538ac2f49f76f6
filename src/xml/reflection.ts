import type { AnyNode, Function as FunctionNode, Pattern } from 'acorn';
import type { Class } from '../index.js';
import type { Indexable } from '../support/values.js';

/** A parameter or field. Its type is the recorded one, or else that of its literal default. */
export interface Slot {
  readonly name: string | undefined;
  readonly type: Class | undefined;
  readonly hasDefault?: boolean;
}

/** The parameters of a function. An `open` one may take more than those. */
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

let acorn: typeof import('acorn') | undefined;
const trees = new WeakMap<object, AnyNode | undefined>();

/** Loads the parser that the other functions here read names with. */
export async function loadReflection(): Promise<void> {
  acorn ??= await import('acorn');
}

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
  for (const next of lineageOf(type)) {
    const tree = treeOf(next);
    const node = tree?.type === 'ClassExpression' ? constructorIn(tree) : tree;
    if (!tree) return UNKNOWN;
    const { params } = (node ?? { params: [] }) as Pick<FunctionNode, 'params'>;
    // Compilers add a constructor that only passes its arguments on, to set fields in.
    const passesOn =
      params.length === 0
        ? /super\(\.\.\.arguments/.test(sourceOf(next))
        : params[0]!.type === 'RestElement' && lineageOf(next).length > 1;
    if (node && !passesOn) return signatureOf(next, params, metadata('paramtypes', next));
  }
  return { parameters: [], open: false };
}

/** The parameters of a method of a class or prototype. */
export function methodOf(holder: object, key: string): Signature {
  const method = (holder as Indexable)[key];
  const tree = typeof method === 'function' ? treeOf(method) : undefined;
  if (!tree || !('params' in tree)) return UNKNOWN;
  return signatureOf(method as object, tree.params, metadata('paramtypes', holder, key));
}

/** The names of the methods that the instances of a class have, or with `static` the class itself. */
export function methodNames(type: Class, side: 'static' | 'instance'): string[] {
  return lineageOf(type).flatMap((next) =>
    Object.entries(Object.getOwnPropertyDescriptors(side === 'static' ? next : next.prototype))
      .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
      .map(([name]) => name),
  );
}

/** What can be set on the instances of a class. */
export function shapeOf(type: Class): Shape {
  const properties = new Map<string, Writable>();
  const prototype = type.prototype as object;
  const addField = (name: string, initial: AnyNode | null | undefined): void => {
    const known =
      recordedType('type', prototype, name) ?? literalType(initial) ?? properties.get(name)?.type;
    properties.set(name, { name, type: known });
  };
  let showsFields = false;
  let readable = true;
  const lineage = lineageOf(type).reverse();
  for (const next of lineage) {
    const tree = treeOf(next);
    readable &&= tree?.type === 'ClassExpression' && !/\(this,/.test(sourceOf(next));
    for (const [, name] of sourceOf(next).matchAll(/\bthis\.([\w$]+)\s*=(?!=)/g))
      addField(name!, undefined);
    if (tree?.type !== 'ClassExpression') continue;
    showsFields = false;
    for (const member of tree.body.body) {
      if (member.type !== 'PropertyDefinition' || member.static || member.computed) continue;
      if (member.key.type !== 'Identifier') continue;
      showsFields = true;
      addField(member.key.name, member.value);
    }
  }
  for (const next of lineage) {
    for (const [key, { set, value }] of Object.entries(
      Object.getOwnPropertyDescriptors(next.prototype),
    )) {
      if (set) addField(key, undefined);
      if (typeof value !== 'function' || !/^set\p{Lu}/u.test(key)) continue;
      const { parameters, open } = methodOf(prototype, key);
      if (value.length > 1 || (parameters.length === 0 && !open)) continue;
      const name = /^set\p{Lu}{2}/u.test(key) ? key.slice(3) : key[3]!.toLowerCase() + key.slice(4);
      properties.set(name, {
        name,
        setter: key,
        type: parameters[0]?.type ?? properties.get(name)?.type,
      });
    }
  }
  return { properties, complete: showsFields && readable };
}

/** `setPort` for `port`. */
export function setterFor(name: string): string {
  return `set${name[0]!.toUpperCase()}${name.slice(1)}`;
}

function signatureOf(source: object, params: readonly Pattern[], types: unknown): Signature {
  const listed = params.filter(({ type }) => type !== 'RestElement');
  const parameters = listed.map((param, index): Slot => {
    const hasDefault = param.type === 'AssignmentPattern';
    const target = hasDefault ? param.left : param;
    const type =
      usable((types as unknown[] | undefined)?.[index]) ??
      (hasDefault ? literalType(param.right) : undefined);
    return { name: target.type === 'Identifier' ? target.name : undefined, type, hasDefault };
  });
  return {
    parameters,
    open: listed.length < params.length || /\barguments\b/.test(sourceOf(source)),
  };
}

function literalType(node: AnyNode | null | undefined): Class | undefined {
  if (node?.type === 'UnaryExpression' && node.operator === '-') return literalType(node.argument);
  if (node?.type !== 'Literal') return undefined;
  const types: Record<string, unknown> = {
    number: Number,
    boolean: Boolean,
    bigint: BigInt,
    string: String,
  };
  return types[typeof node.value] as Class | undefined;
}

function constructorIn({ body }: AnyNode & { type: 'ClassExpression' }): AnyNode | undefined {
  for (const member of body.body) {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') return member.value;
  }
  return undefined;
}

function treeOf(source: object): AnyNode | undefined {
  if (!trees.has(source)) {
    const text = sourceOf(source);
    const method = (): AnyNode | undefined => {
      const wrapped = parse(`({${text}})`);
      const only = wrapped?.type === 'ObjectExpression' ? wrapped.properties[0] : undefined;
      return only?.type === 'Property' ? only.value : undefined;
    };
    trees.set(source, (/^class\b/.test(text) ? undefined : method()) ?? parse(text));
  }
  return trees.get(source);
}

// Native functions have no source to parse.
function parse(text: string): AnyNode | undefined {
  try {
    return acorn!.parseExpressionAt(text, 0, {
      ecmaVersion: 'latest',
      allowImportExportEverywhere: true,
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    });
  } catch {
    return undefined;
  }
}

function sourceOf(source: object): string {
  return Function.prototype.toString.call(source);
}

function lineageOf(type: Class): Class[] {
  const base = Object.getPrototypeOf(type) as Class | null;
  return base?.prototype && base.name !== 'Object' ? [type, ...lineageOf(base)] : [type];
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
