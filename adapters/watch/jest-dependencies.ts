// A `dependencyExtractor`, with which Jest follows scanned files, property files and XML files.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isCode } from '../../src/container/config/scan/source-files.js';
import { withSlashes } from '../../src/support/host.js';
import { declaredIn, mayDeclare, syntaxOf } from './declarations.js';
import { covers, filesOf, mayImport, type Input } from './inputs.js';
import { projectFiles } from './project.js';

/** The files present when Jest started, plus those passed to `extract` since. Unset in Jest's workers. */
let known: Set<string> | undefined;
let startedAt = Infinity;

/** The imports of a file, and the files that its declarations read. */
export function extract(
  code: string,
  filePath: string,
  defaultExtract: (code: string) => Iterable<string>,
): Set<string> {
  const file = withSlashes(filePath);
  if (known && isWatching()) noteChange(known, file);
  const inputs = inputsOf(file, code);
  const read = inputs.flatMap((input) =>
    input.folder === undefined ? projectFiles().filter(input.accepts) : filesOf(input),
  );
  if (inputs.length > 0) read.push(linkOf(file));
  return new Set([...defaultExtract(code), ...read.filter((path) => path !== file)]);
}

/**
 * Jest caches the result of `extract` until the file changes. That result also depends on which files exist,
 * and on the content of XML files and of property files that import others, so the key hashes those.
 */
export function getCacheKey(): string {
  const files = projectFiles(true);
  known = new Set(files);
  startedAt = Date.now();
  const hash = createHash('sha256').update(files.join('\0'));
  for (const path of files.filter(leadsToOthers)) hash.update(readFileSync(path));
  return hash.digest('hex');
}

function leadsToOthers(path: string): boolean {
  return /\.xml$/i.test(path) || mayImport(path);
}

function inputsOf(file: string, code: string): Input[] {
  return isCode(file) && mayDeclare(code) ? declaredIn(syntaxOf(file, code)) : [];
}

// Jest passes no options to an extractor. If a config or tool enables watch mode, only open file watchers show it.
function isWatching(): boolean {
  const hasFlag = process.argv.some((it) => /^--watch(All|-all)?(=true)?$/.test(it));
  return hasFlag || process.getActiveResourcesInfo().includes('FSEventWrap');
}

// In watch mode Jest does not call `getCacheKey` again, and calls `extract` only for the changed file.
// Touching the files whose declarations match it is the only way to make Jest extract those again.
function noteChange(files: Set<string>, file: string): void {
  const { mtimeMs, ctimeMs } = statSync(file, { throwIfNoEntry: false }) ?? {};
  const isFresh = Math.max(mtimeMs ?? 0, ctimeMs ?? 0) > startedAt;
  if (!isFresh || (files.has(file) && !leadsToOthers(file))) return;
  files.add(file);
  const now = new Date();
  for (const path of projectFiles(true).filter(isCode)) {
    if (path === file || !existsSync(path)) continue;
    const inputs = inputsOf(path, readFileSync(path, 'utf8'));
    if (!inputs.some((input) => covers(input, file) || filesOf(input).includes(file))) continue;
    try {
      utimesSync(path, now, now);
      rmSync(linkOf(path), { force: true });
      symlinkSync(file, linkOf(path));
    } catch {
      // Windows may refuse to create a symlink. The file is then picked up by the next run.
    }
  }
}

// Jest sees the touch only after the run for the new file has begun, and a change during a run starts no other.
// So a declaring file also depends on a symlink to the new file, which Jest resolves again on each run.
function linkOf(declaring: string): string {
  return join(tmpdir(), `beanbed-${createHash('sha256').update(declaring).digest('hex')}`);
}
