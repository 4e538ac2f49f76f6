import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/entries.mjs';

export interface Block {
  language: string;
  code: string;
  /** The line of the opening fence, counted from 1. */
  line: number;
}

export interface Page {
  /** Relative to the repository. */
  path: string;
  text: string;
  blocks: Block[];
  /** The text outside the blocks. */
  prose: string;
}

const FENCED = /^ *(`{3,})(\w*).*\n([^]*?)^ *\1$/gm;

/** Splits Markdown into its code blocks and the rest. */
export function parsePage(path: string, text: string): Page {
  const blocks = [...text.matchAll(FENCED)].map((match) => ({
    language: match[2]!,
    code: match[3]!,
    line: text.slice(0, match.index).split('\n').length,
  }));
  return { path, text, blocks, prose: text.replace(FENCED, '') };
}

/** Reads a Markdown file of the repository. */
export function readPage(path: string): Page {
  return parsePage(path, readFileSync(join(root, path), 'utf8').replaceAll('\r\n', '\n'));
}

export const readme = readPage('README.md');

export const topics = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => readPage(`docs/${name}`));

export const guide = readdirSync(join(root, 'docs/guide')).map((name) =>
  readPage(`docs/guide/${name}`),
);

export const pages = [readme, ...guide, ...topics];

/** The name in the first line of a sample that is a whole file. */
export const fileNameOf = ({ code }: Block) => /^\/\/ ([\w/.-]+\.\w+)\n/.exec(code)?.[1];

/** The links to other files and to headings, as written. */
export function linksIn(prose: string) {
  return [...prose.replace(/`[^`\n]*`/g, '').matchAll(/\]\(([^)\s]+)\)/g)]
    .map((match) => match[1]!)
    .filter((link) => !/^\w+:/.test(link));
}
