import { decode, fileError, LATIN_1 } from './text-file.js';

/** One key of a file, with its text and the line that it starts on. */
export interface FileEntry {
  readonly key: string;
  readonly value: string;
  readonly line: number;
  /** In `.env`: whether the value is subject to shell-style `$` expansion. */
  readonly expands?: boolean;
  /** In `.properties`: the line of an earlier `#---` separator that was ignored because a comment is next to it. */
  readonly ignoredSeparatorLine?: number | undefined;
}

/** The entries of a Java `.properties` file, in order. It may be Latin-1. */
export async function parseProperties(bytes: Uint8Array, path: string): Promise<FileEntry[]> {
  return (await parsePropertyDocuments(bytes, path, false)).flat();
}

/**
 * Parses a `.properties` file into documents as Spring Boot does: `#---` or `!---` separates them, unless an adjacent
 * line is a comment with the same prefix. With `expandsLists`, `key[]=a,b` also gives `key[0]` and `key[1]`.
 */
export async function parsePropertyDocuments(
  bytes: Uint8Array,
  path: string,
  expandsLists = true,
): Promise<FileEntry[][]> {
  const { Properties } = await import('properties-file/parser');
  const text = decode(bytes, path, LATIN_1);
  let nodes;
  try {
    nodes = new Properties(text).nodes;
  } catch {
    // The parser's own message quotes the text, and has no line.
    const index = text.split('\n').findIndex(hasBadEscape);
    throw fileError(
      path,
      index < 0 ? undefined : index + 1,
      '\\u is not followed by four hex digits. Write \\\\ for a backslash.',
    );
  }
  const documents: FileEntry[][] = [[]];
  let ignoredSeparatorLine: number | undefined;
  for (const [index, node] of nodes.entries()) {
    const entries = documents.at(-1)!;
    if (node.type === 'property') {
      const { key, value, escapedValue, startingLineNumber: line } = node;
      entries.push({ key, value, line, ignoredSeparatorLine });
      if (!expandsLists || !key.endsWith('[]')) continue;
      // Split the raw text, since an escaped comma is not a separator, and then unescape each item.
      const items = escapedValue.match(/(?:\\[^]|[^,\\])*(?:,|$)/g)!.filter(Boolean);
      for (const [position, item] of items.entries()) {
        const written = item.replace(/(?<=(?:^|[^\\])(?:\\\\)*),$/, '');
        const { value } = new Properties(`item=${written}`).nodes[0] as { value: string };
        entries.push({ key: `${key.slice(0, -1)}${position}]`, value, line, ignoredSeparatorLine });
      }
    } else if (node.type === 'comment' && /^[#!]---\s*$/.test(node.rawLine) && entries.length > 0) {
      const isTouched = [nodes[index - 1], nodes[index + 1]].some(
        (other) => other?.type === 'comment' && other.delimiter === node.delimiter,
      );
      ignoredSeparatorLine = isTouched ? node.lineNumber : undefined;
      if (!isTouched) documents.push([]);
    }
  }
  return documents;
}

function hasBadEscape(line: string): boolean {
  return !/^\s*[#!]/.test(line) && /\\u(?![\da-fA-F]{4})/.test(line.replaceAll('\\\\', ''));
}
