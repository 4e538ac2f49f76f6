import {
  EVENT_ID,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  type Event,
  type YAMLException,
} from 'js-yaml';
import type { FileEntry } from '../../../support/properties-format.js';
import { decode, fileError } from '../../../support/text-file.js';
import { MAX_NESTING } from '../properties.js';
import { addKey, flattenTrees, TOO_BIG, TOO_DEEP, type Tree } from './tree.js';

const MAX_MERGED = 100_000;
const RESERVED =
  'a key or value starts with @, % or a backtick, which YAML reserves. Quote it, or fill it in if it is a token of a build tool.';
const KNOWN_TAG = /^(!|!!(str|int|float|bool|null|map|seq|timestamp|merge))?$/;

/** The entries of each document of a YAML file. */
export function parseYaml(bytes: Uint8Array, path: string): FileEntry[][] {
  const text = decode(bytes, path);
  const events = eventsOf(text, path);
  const anchors = new Map<string, Tree>();
  let [position, offset, line, merged] = [0, 0, 1, 0];

  function moveTo(target: number): void {
    for (; offset < target; offset++) if (text[offset] === '\n') line++;
  }

  function fail(cause: string): never {
    throw fileError(path, line, cause);
  }

  function ends(): boolean {
    if (events[position]!.type !== EVENT_ID.POP) return false;
    position++;
    return true;
  }

  function node(isKey = false): Tree {
    const event = events[position++] as Extract<Event, { anchorStart: number }>;
    const anchor = text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      moveTo(event.anchorStart);
      return (
        anchors.get(anchor) ??
        fail('an alias names no finished anchor. Quote a value that starts with *.')
      );
    }
    moveTo(event.tagStart);
    const tag = text.slice(event.tagStart, event.tagEnd);
    if (!KNOWN_TAG.test(tag)) fail('it has an unknown tag. Quote a value that starts with !.');
    moveTo(event.type === EVENT_ID.SCALAR ? event.valueStart : event.start);
    const start = line;
    let value: Tree['value'];
    if (event.type === EVENT_ID.SCALAR) {
      value = getScalarValue(text, event);
      const bare = event.style === SCALAR_STYLE.PLAIN && !isKey && tag !== '!!str';
      if (bare && /^(~|null|Null|NULL)$/.test(value)) value = null;
    } else if (event.type === EVENT_ID.SEQUENCE) {
      for (value = []; !ends();) value.push(node());
    } else {
      value = mapping();
    }
    const tree = { line: start, value };
    if (anchor) anchors.set(anchor, tree);
    return tree;
  }

  function mapping(): Map<string, Tree> {
    const map = new Map<string, Tree>();
    while (!ends()) {
      const { value: key } = node(true);
      if (typeof key !== 'string') fail('a key is a list or a mapping. Quote it.');
      const start = line;
      addKey(map, key, { line: start, value: node().value }, path);
    }
    const bases = map.get('<<');
    if (!bases) return map;
    map.delete('<<');
    for (const { value: base } of Array.isArray(bases.value) ? bases.value : [bases]) {
      if (!(base instanceof Map))
        throw fileError(path, bases.line, '<< merges mappings only. Give it the alias of one.');
      if ((merged += base.size) > MAX_MERGED) fail(TOO_BIG);
      for (const [key, tree] of base) if (!map.has(key)) map.set(key, tree);
    }
    return map;
  }

  const documents: Tree[] = [];
  while (position++ < events.length) {
    anchors.clear();
    while (!ends()) documents.push(node());
  }
  return flattenTrees(documents, path);
}

function startsReserved(text: string, position: number): boolean {
  return /[@%`]/.test(text[position] ?? '') && /[\s[{,]/.test(text[position - 1] ?? ' ');
}

function eventsOf(text: string, path: string): Event[] {
  try {
    return parseEvents(text, { maxDepth: MAX_NESTING + 2 });
  } catch (error) {
    // The parser's error is dropped: it holds the whole file, and its messages about tags quote the file's text.
    const { reason = 'it is malformed', mark } = error as Partial<YAMLException>;
    let cause = `it is not valid YAML: ${reason}. Check the indentation, and quote values that hold punctuation.`;
    if (/\btag\b/i.test(reason)) cause = 'it has a bad tag. Quote a value that starts with !.';
    if (mark && startsReserved(text, mark.position)) cause = RESERVED;
    if (reason.includes('maxDepth')) cause = TOO_DEEP;
    throw fileError(path, mark && mark.line + 1, cause);
  }
}
