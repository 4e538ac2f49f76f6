import { isClass, labelOf, lineageOf, type Class, type TypeKey } from '../definition/key.js';

/**
 * Whether two keys may be one that was declared or loaded twice. A token shows only its label.
 * Classes go by their base classes and methods, as two builds of one class differ in their text.
 */
export function resembles(a: TypeKey, b: TypeKey): boolean {
  if (a === b || labelOf(a) !== labelOf(b)) return false;
  if (!isClass(a) || !isClass(b)) return true;
  const [first, second] = [lineageOf(a), lineageOf(b)];
  if (first.length !== second.length) return false;
  if (first.some(({ name }, depth) => name !== second[depth]!.name)) return false;
  const methods = methodsOf(first);
  if (methods !== methodsOf(second)) return false;
  // Without a name or methods, the text is all there is to go by.
  return (a.name !== '' && methods !== '') || textOf(a) === textOf(b);
}

function methodsOf(lineage: readonly Class[]): string {
  const names = lineage.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  return [...new Set(names)]
    .filter((name) => name !== 'constructor')
    .sort()
    .join();
}

function textOf(type: Class): string {
  return Function.prototype.toString.call(type);
}
