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

/** The files that there were when Jest started, or that it has shown since. Unset in its workers. */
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
 * Jest keeps what `extract` gave until that file changes. The answer also depends on which files
 * exist and on what XML files and imports say, so those are the key.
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

// Jest tells an extractor nothing of its options. Where its configuration or a tool turns watching on, its watchers show that.
function isWatching(): boolean {
  const hasFlag = process.argv.some((it) => /^--watch(All|-all)?(=true)?$/.test(it));
  return hasFlag || process.getActiveResourcesInfo().includes('FSEventWrap');
}

// In watch mode Jest asks for no key again, and shows only the file that has changed. A new time on
// the files that declare it is the one way to make Jest ask about those.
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
      // Windows may refuse a link. The next run then has the file.
    }
  }
}

// The new time reaches Jest only when the run for the new file has begun, and Jest starts no run for
// a change during one. So a declaring file also depends on a link, which Jest follows anew each run.
function linkOf(declaring: string): string {
  return join(tmpdir(), `beanbed-${createHash('sha256').update(declaring).digest('hex')}`);
}
