import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const bench = fileURLToPath(new URL('..', import.meta.url));
export const root = join(bench, '..', '..');
/** Generated applications, test files and results. Git ignores it. */
export const output = join(bench, 'dist');
export const resultsFile = join(output, 'results.json');

/** Writes a file under the output directory and returns its path. */
export function write(name, text) {
  const path = join(output, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

/** Runs a new Node process to its end and returns what it printed. */
export function node(args, options) {
  const run = spawnSync(process.execPath, args, { cwd: bench, encoding: 'utf8', ...options });
  if (run.status === 0) return run.stdout;
  throw new Error(`node ${args.join(' ')} failed:\n${run.error ?? ''}${run.stdout}${run.stderr}`);
}

/** Runs a script of `probes/` in a new process and returns the JSON that it printed. */
export function probe(name, input, flags = []) {
  return JSON.parse(node([...flags, join(bench, 'probes', name), JSON.stringify(input)]));
}
