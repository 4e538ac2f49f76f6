import { sourceOf } from './classes.js';
import { bodyOf, inside, tokenize, type Token } from './tokens.js';

/** What a constructor does with its arguments. Reflection shows a length of 0 for each kind. */
export type ConstructorCode =
  /** It takes `named` arguments, and any further ones go to its base, from position `from` on. */
  | { readonly kind: 'forwards'; readonly named: number; readonly from: number }
  /** It takes `named` arguments, and makes those of its base from further ones in its own way. */
  | { readonly kind: 'rearranges'; readonly named: number }
  | { readonly kind: 'own' };

const INHERITED: ConstructorCode = { kind: 'forwards', named: 0, from: 0 };
const OWN: ConstructorCode = { kind: 'own' };
const known = new WeakMap<object, ConstructorCode>();

/** Reads the constructor of a class that has a base. Having none counts as forwarding everything. */
export function constructorCode(type: object): ConstructorCode {
  let code = known.get(type);
  if (!code) known.set(type, (code = read(tokenize(sourceOf(type)))));
  return code;
}

function read(tokens: readonly Token[]): ConstructorCode {
  const textAt = (index: number): string => tokens[index]?.text ?? '';
  const isClass = textAt(0) === 'class';
  const list = isClass ? parametersIn(tokens) : tokens.findIndex(({ text }) => text === '(');
  if (list < 0) return INHERITED;
  const parameters = itemsOf(tokens, list);
  const rest = textAt(parameters.at(-1) ?? -1) === '...' ? textAt(parameters.pop()! + 1) : '';
  const named = parameters.length;
  const body = ownCode(tokens, tokens[list]!.end + 1);
  // `arguments[0]` and `arguments.length` are how a default value is compiled for ES5.
  const isList = (at: number): boolean =>
    textAt(at - 1) !== '.' &&
    (textAt(at) === rest ||
      (textAt(at) === 'arguments' &&
        textAt(at + 1) !== '.' &&
        !(textAt(at + 1) === '[' && /^\d/.test(textAt(at + 2)))));
  if (!isClass) return body.some(isList) ? { kind: 'forwards', named, from: named } : OWN;

  const call = body.find((at) => textAt(at) === 'super' && textAt(at + 1) === '(');
  if (call === undefined) return OWN;
  const { end } = tokens[call + 1]!;
  const isUsed = /^[[{]$/.test(rest) || body.some((at) => at < end && isList(at));
  if (!isUsed) return OWN;
  const passed = itemsOf(tokens, call + 1);
  const from = passed.findIndex((at) => textAt(at) === '...');
  const spread = (passed[from] ?? end) + 1;
  const isWhole = isList(spread) && /^[,)]$/.test(textAt(spread + 1));
  if (from < 0 || (!isWhole && from + named > 0)) return { kind: 'rearranges', named };
  return { kind: 'forwards', named, from: textAt(spread) === rest ? from : from + named };
}

/** The index of the bracket before the parameters of a class's constructor, or -1. */
function parametersIn(tokens: readonly Token[]): number {
  const textAt = (index: number): string => tokens[index]?.text ?? '';
  const name = inside(tokens, bodyOf(tokens)).find(
    (at) =>
      /^(['"]?)constructor\1$/.test(textAt(at)) &&
      textAt(at + 1) === '(' &&
      textAt(tokens[at + 1]!.end + 1) === '{' &&
      !/^(static|function|\*)$/.test(textAt(at - 1)) &&
      !(textAt(at - 2) === 'static' && /^(get|set|async)$/.test(textAt(at - 1))),
  );
  return name === undefined ? -1 : name + 1;
}

/** Where each item of a list in brackets begins. */
function itemsOf(tokens: readonly Token[], bracket: number): number[] {
  return inside(tokens, bracket).filter((at) => at === bracket + 1 || tokens[at - 1]!.text === ',');
}

/** The indexes in a body, without nested functions and methods, which have their own `arguments`. */
function ownCode(tokens: readonly Token[], body: number): number[] {
  const indexes: number[] = [];
  for (let at = body + 1; at < (tokens[body]?.end ?? 0); at++) {
    const next = tokens[tokens[at]!.end + 1];
    const isFunction =
      tokens[at]!.text === '(' &&
      next?.text === '{' &&
      !/^(if|for|while|switch|catch|with|super)$/.test(tokens[at - 1]!.text);
    if (isFunction) at = next.end;
    else indexes.push(at);
  }
  return indexes;
}
