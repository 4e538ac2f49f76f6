// Reads a subclass constructor's source text to find out whether it forwards its arguments to the base constructor.
import { sourceOf } from './classes.js';
import { bodyOf, inside, tokenize, type Token } from './tokens.js';

/** How a constructor passes arguments to `super`. `Function.length` cannot tell: it can be 0 for every kind. */
export type ConstructorCode =
  /** Declares `named` parameters, and passes any further arguments to the base constructor from position `from`. */
  | { readonly kind: 'forwards'; readonly named: number; readonly from: number }
  /** Declares `named` parameters, and uses further arguments for `super(…)` without simply forwarding them. */
  | { readonly kind: 'rearranges'; readonly named: number }
  | { readonly kind: 'own' };

const INHERITED: ConstructorCode = { kind: 'forwards', named: 0, from: 0 };
const OWN: ConstructorCode = { kind: 'own' };
const known = new WeakMap<object, ConstructorCode>();

/** Classifies the constructor of a subclass. A class without its own constructor forwards every argument. */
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

/** The token index of the `(` that opens the parameter list of a class's constructor, or -1. */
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

/** The token index at which each item of a bracketed, comma-separated list begins. */
function itemsOf(tokens: readonly Token[], bracket: number): number[] {
  return inside(tokens, bracket).filter((at) => at === bracket + 1 || tokens[at - 1]!.text === ',');
}

/** The token indexes of a function body, skipping nested functions and methods, which have their own `arguments`. */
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
