import { isClass, labelOf, lineageOf, type Class, type TypeKey } from '../definition/key.js';
import { sourceOf } from '../../support/classes.js';
import { bodyOf, inside, tokenize } from '../../support/tokens.js';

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
  // Without a name or methods, the fields and the number of parameters are all there is to go by.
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
    // A minifier renames #private ones.
    return [...declared, ...used].map(textAt).filter((name) => /^[\p{L}_$]/u.test(name));
  });
  return [...lineage.map(({ length }) => length), ...[...new Set(fields)].sort()].join();
}
