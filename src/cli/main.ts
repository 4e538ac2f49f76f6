#!/usr/bin/env node
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../support/errors/bean-error.js';
import { isFolder } from '../support/files.js';
import { resolveFrom } from '../support/host.js';
import { componentIndex, INDEX_HEADER } from './component-index.js';

const USAGE = `Usage: beanbed index <folder>... --out <file> [--check]

Writes a module that lists the code under the folders, for scan({ modules }).
With --check it writes nothing, and fails if the file is out of date.`;

function run(args: string[]): string {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      out: { type: 'string' },
      check: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return USAGE;
  const [command, ...folders] = positionals;
  if (command !== 'index' || folders.length === 0 || !values.out) throw new Error(USAGE);
  if (!/\.[cm]?[jt]s$/.test(values.out))
    throw new Error(`--out must name a .ts or .js file, not ${values.out}.`);
  const paths = folders.map((folder) => {
    const path = resolveFrom(undefined, folder);
    if (!isFolder(path)) throw new Error(`There is no folder ${folder}.`);
    return path;
  });

  const out = resolveFrom(undefined, values.out);
  const text = componentIndex(paths, out);
  const existing = existsSync(out) ? readFileSync(out, 'utf8').replaceAll('\r\n', '\n') : '';
  if (existing === text) return `${values.out} is up to date.`;
  if (values.check)
    throw new Error(`${values.out} is out of date. Run the command without --check.`);
  if (existing.trim() !== '' && !existing.includes(INDEX_HEADER)) {
    throw new Error(
      `${values.out} exists and is not a component index. Choose another --out, or delete it.`,
    );
  }
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, text);
  return `Wrote ${values.out}.`;
}

try {
  console.log(run(process.argv.slice(2)));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
