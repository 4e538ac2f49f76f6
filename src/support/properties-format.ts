import { decode, fileError, LATIN_1 } from './text-file.js';

/** One key of a file, with its text and the line that it starts on. */
export interface FileEntry {
  readonly key: string;
  readonly value: string;
  readonly line: number;
}

/** The entries of a Java `.properties` file, in order. It may be Latin-1. */
export async function parseProperties(bytes: Uint8Array, path: string): Promise<FileEntry[]> {
  const { Properties } = await import('properties-file/parser');
  const text = decode(bytes, path, LATIN_1);
  let nodes;
  try {
    nodes = new Properties(text).getProperties();
  } catch {
    // The parser's own message quotes the text, and has no line.
    const index = text.split('\n').findIndex(hasBadEscape);
    throw fileError(
      path,
      index < 0 ? undefined : index + 1,
      '\\u is not followed by four hex digits. Write \\\\ for a backslash.',
    );
  }
  return nodes.map(({ key, value, startingLineNumber: line }) => ({ key, value, line }));
}

function hasBadEscape(line: string): boolean {
  return !/^\s*[#!]/.test(line) && /\\u(?![\da-fA-F]{4})/.test(line.replaceAll('\\\\', ''));
}
