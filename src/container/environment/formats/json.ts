import { parse, tokenize, type ValueNode } from '@humanwhocodes/momoa';
import type { FileEntry } from '../../../support/properties-format.js';
import { decode, fileError } from '../../../support/text-file.js';
import { MAX_NESTING } from '../properties.js';
import { addKey, flattenTrees, TOO_DEEP, type Tree } from './tree.js';

/** The entries of a JSON file, which may have comments and trailing commas. */
export function parseJson(bytes: Uint8Array, path: string): FileEntry[][] {
  const text = decode(bytes, path);

  function treeOf(node: ValueNode, line: number): Tree {
    if (node.type === 'Array') {
      return { line, value: node.elements.map(({ value }) => treeOf(value, value.loc.start.line)) };
    }
    if (node.type === 'Object') {
      const map = new Map<string, Tree>();
      for (const { name, value, loc } of node.members) {
        const key = name.type === 'String' ? name.value : name.name;
        addKey(map, key, treeOf(value, loc.start.line), path);
      }
      return { line, value: map };
    }
    if (node.type === 'Null') return { line, value: null };
    const { start, end } = node.loc;
    return {
      line,
      value: node.type === 'String' ? node.value : text.slice(start.offset, end.offset),
    };
  }

  function attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      // The parser's error is dropped, as its message quotes the file's content.
      const { line, column, message } = error as Error & { line?: number; column?: number };
      const what = message.includes('end of input') ? 'it ends early' : `see column ${column}`;
      throw fileError(
        path,
        line,
        `it is not valid JSON: ${what}. Check the quotes, commas, brackets and backslashes.`,
      );
    }
  }

  const tokens = attempt(() => tokenize(text, { mode: 'jsonc' }));
  if (tokens.every(({ type }) => type.endsWith('Comment'))) return [];
  let depth = 0;
  for (const { type, loc } of tokens) {
    if (type === 'RBrace' || type === 'RBracket') depth--;
    else if ((type === 'LBrace' || type === 'LBracket') && ++depth > MAX_NESTING)
      throw fileError(path, loc.start.line, TOO_DEEP);
  }
  if (depth > 0) {
    const { line } = tokens.at(-1)!.loc.end;
    throw fileError(path, line, 'it is not valid JSON: it ends early. Close each { and [.');
  }
  const { body } = attempt(() => parse(text, { mode: 'jsonc', allowTrailingCommas: true }));
  return flattenTrees([treeOf(body, body.loc.start.line)], path);
}
