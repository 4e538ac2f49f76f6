import { builtin } from '../../support/host.js';
import { decode, fileError, LATIN_1, lineAt } from '../../support/text-file.js';
import { invalid, type Element } from './element.js';

/** How deep elements, inner beans and parents may nest. */
export const MAX_DEPTH = 64;

const SPRING = /^https?:\/\/www\.springframework\.org\/schema\/(\w+)$/;
const FOR_TOOLS = ['http://www.w3.org/2000/xmlns/', 'http://www.w3.org/2001/XMLSchema-instance'];
const DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;
// Finds a bare &. Comments, CDATA, processing instructions and DOCTYPE match first, so an & in them is skipped.
const AMPERSANDS =
  /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<!DOCTYPE[^>]*|&(?!#?\w+;)/gs;

/** Parses an XML file and returns its root element. External DTDs, schemas and entities are never loaded. */
export async function parseXml(bytes: Buffer, file: string): Promise<Element> {
  const { SaxesParser } = await import('saxes');
  const text = textOf(bytes, file);
  const parser = new SaxesParser({ xmlns: true });
  const open: Element[] = [];
  let root: Element | undefined;
  let line = 1;
  const addText = (part: string): void => {
    if (open.length > 0) open.at(-1)!.text += part;
  };
  parser.on('error', ({ message }) => {
    // After a bare &, saxes reads up to the next semicolon as an entity name, and so reports too late a line.
    const bare = bareAmpersandLine(text);
    if (bare !== undefined && bare <= parser.line)
      throw fileError(file, bare, 'it is not well-formed (a bare &). Write &amp; for &.');
    const cause = message.replace(/^\d+:\d+: |\.$/g, '');
    const fix = /entity/.test(cause)
      ? 'Write &amp; for &, and other characters as they are.'
      : 'Correct the XML.';
    throw fileError(file, parser.line, `it is not well-formed (${cause}). ${fix}`);
  });
  parser.on('doctype', (doctype) => {
    if (!/\[\s*[^\s\]]/.test(doctype)) return;
    const cause =
      'its DOCTYPE declares entities or defaults, which are never loaded. Use <import> and placeholders.';
    throw fileError(file, parser.line - lineAt(doctype, doctype.length) + 1, cause);
  });
  // The parser has already read the character after the name, which may be a line end.
  parser.on('opentagstart', () => void (line = parser.line - (parser.column === 0 ? 1 : 0)));
  parser.on('opentag', (tag) => {
    const given = Object.values(tag.attributes).filter(({ uri }) => !FOR_TOOLS.includes(uri));
    const attributes = new Map(given.map((entry) => [nameOf(entry), entry.value]));
    const parent = open.at(-1);
    const element: Element = {
      name: nameOf(tag),
      attributes,
      children: [],
      text: '',
      parent,
      file,
      line,
    };
    if (open.push(element) > MAX_DEPTH) {
      throw invalid(
        element,
        `elements nest more than ${MAX_DEPTH} deep, which is the limit. Use <ref>.`,
      );
    }
    parent?.children.push(element);
    root ??= element;
  });
  parser.on('closetag', () => void open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text).close();
  return root!;
}

function bareAmpersandLine(text: string): number | undefined {
  for (const { 0: found, index } of text.matchAll(AMPERSANDS))
    if (found === '&') return lineAt(text, index);
  return undefined;
}

function nameOf({ uri, local }: { uri: string; local: string }): string {
  const schema = uri === '' ? 'beans' : SPRING.exec(uri)?.[1];
  if (schema === undefined) return `{${uri}}${local}`;
  return schema === 'beans' ? local : `${schema}:${local}`;
}

// A byte-order mark or UTF-16 overrides the declared encoding, as `DECLARATION` then does not match.
function textOf(bytes: Buffer, file: string): string {
  const declared = DECLARATION.exec(bytes.toString('latin1', 0, 1024))?.[1];
  if (declared === undefined || /^utf-?(8|16)/i.test(declared)) return decode(bytes, file);
  const { TextDecoder } = builtin('util');
  let decoder;
  try {
    decoder = new TextDecoder(declared);
  } catch {
    throw fileError(file, 1, `the encoding "${declared}" is not known. Save it as UTF-8.`);
  }
  // Without `stream`, some versions of Node read the € and quotes of Windows-1252 as control codes.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  const asUtf8 = bytes.toString('utf8');
  const odd = text.search(
    decoder.encoding === LATIN_1 && !asUtf8.includes('\uFFFD') ? /\P{ASCII}/u : /\uFFFD/,
  );
  if (odd < 0) return decode(Buffer.from(text), file);
  const cause = `it declares ${declared}, but is saved in another encoding. Save and declare it as UTF-8.`;
  throw fileError(file, lineAt(text, odd), cause);
}
