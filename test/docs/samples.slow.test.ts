import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../scripts/entries.mjs';
import { guide, pages, readme, parsePage, type Block, type Page } from './pages.js';

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
  typeRoots: [join(root, 'node_modules/@types')],
  strict: true,
  jsx: ts.JsxEmit.ReactJSX,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
  noEmit: true,
};

// Inside the package, "beanbed" resolves through its own exports, and so to dist.
const fileOf = (page: Page) => {
  const { line, language } = typed(page)[0]!;
  return join(root, `${page.path}.${line}.${language}`).replaceAll('\\', '/');
};
const typed = (page: Page) => page.blocks.filter(({ language }) => /^tsx?$/.test(language));

/** The README's and the guide's samples are whole files, so each is compiled alone. */
const split = (page: Page) =>
  page === readme || guide.includes(page)
    ? typed(page).map((block) => ({ ...page, blocks: [block] }))
    : [page];

/** A page's ts blocks as one module, each on the lines that it has in the page. */
function moduleOf(page: Page) {
  let text = '';
  for (const { code, line } of typed(page))
    text += '\n'.repeat(line + 1 - text.split('\n').length) + code;
  return `${text}export {};`;
}

function compile(all: Page[]) {
  const modules = new Map(all.map((page) => [fileOf(page), moduleOf(page)]));
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (file) => modules.get(file) ?? ts.sys.readFile(file);
  return ts.createProgram([...modules.keys()], OPTIONS, host);
}

describe('TypeScript samples', { timeout: 60_000 }, () => {
  const withSamples = pages.flatMap(split).filter((page) => typed(page).length > 0);
  const faulty = parsePage(
    'faulty.md',
    "```ts\nimport { token } from 'beanbed';\n```\n\nText\n\n```ts\ntoken(1);\n```\n",
  );
  let program: ts.Program;

  beforeAll(() => void (program = compile([...withSamples, faulty])), 60_000);

  function errorsIn(page: Page) {
    const file = program.getSourceFile(fileOf(page))!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) =>
        `${page.path}:${file.getLineAndCharacterOfPosition(start).line + 1} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  }

  test.each(withSamples)('compile in $path', (page) => {
    expect(errorsIn(page)).toEqual([]);
  });

  test('are checked against the built declarations', () => {
    expect(program.getSourceFile(join(root, 'dist/esm/src/index.d.ts'))).toBeDefined();
    expect(program.getSourceFile(join(root, 'src/index.ts'))).toBeUndefined();
  });

  test('are reported with their line when wrongly typed', () => {
    expect(errorsIn(faulty)).toEqual([expect.stringMatching(/^faulty.md:8 .*'number'/)]);
  });
});

describe('other samples', () => {
  function parseScript(code: string) {
    const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], {
      input: code,
      encoding: 'utf8',
    });
    if (status !== 0) throw new SyntaxError(stderr);
  }

  function parseJsonc(code: string) {
    const { error } = ts.parseConfigFileTextToJson('sample.json', code);
    if (error) throw new SyntaxError(ts.flattenDiagnosticMessageText(error.messageText, '\n'));
  }

  const parsers: Record<string, (code: string) => unknown> = {
    js: parseScript,
    json: JSON.parse,
    jsonc: parseJsonc,
  };
  const parse = ({ language, code }: Omit<Block, 'line'>) => parsers[language]!(code);
  const blocks = pages.flatMap(({ path, blocks }) => blocks.map((block) => ({ path, ...block })));

  test.each(blocks.filter(({ language }) => language in parsers))(
    'parse as $language at $path, line $line',
    (block) => expect(() => parse(block)).not.toThrow(),
  );

  test.each(Object.keys(parsers))('are refused when they are malformed %s', (language) => {
    expect(() => parse({ language, code: '{ "a": [ }' })).toThrow(SyntaxError);
  });

  test('escape no check under another name for their language', () => {
    const known = ['ts', 'tsx', ...Object.keys(parsers), 'sh', 'text', 'xml', 'mermaid'];
    expect(blocks.filter(({ language }) => !known.includes(language))).toEqual([]);
  });
});
