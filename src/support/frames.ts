// Captures V8 stack frames, and tells whose code each one is in and where it is in the source.
import { builtin, withSlashes } from './host.js';
import type { Site } from './errors/site.js';

/** One call on the stack. */
export type Frame = NodeJS.CallSite;

// Read once: in Jest's sandbox each read of a global is slow.
const errors = Error;
const asFrames = (_: Error, frames: Frame[]): Frame[] => frames;

/** The stack frames that led to `callee`, innermost first. Empty if called while a stack trace is being formatted. */
export function framesBelow(callee: (...args: never[]) => unknown, limit: number): Frame[] {
  const { prepareStackTrace, stackTraceLimit } = errors;
  const holder: { stack?: unknown } = {};
  try {
    errors.prepareStackTrace = asFrames;
    errors.stackTraceLimit = limit;
    errors.captureStackTrace(holder, callee);
    return typeof holder.stack === 'object' ? (holder.stack as Frame[]) : [];
  } finally {
    errors.prepareStackTrace = prepareStackTrace;
    errors.stackTraceLimit = stackTraceLimit;
  }
}

/** Whose code a frame is in. */
export type Source = 'node' | 'beanbed' | 'runner' | 'library' | 'user';

// The test runners' packages, except their spy libraries: a spy on setTimeout only forwards a bean's call.
const RUNNERS =
  /\/node_modules\/(?:vitest|vite|vite-node|@vitest\/(?!spy)[^/]+|@jest\/[^/]+|jest-(?!mock|environment|when)[^/]+)\//;

const sources = new Map<string, Source>();
let ownFolders: string[] | undefined;

/** Whose code a frame is in, going by its file. */
export function sourceOf(frame: Frame): Source {
  const file = frame.getFileName();
  if (!file || file.startsWith('node:')) return 'node';
  let source = sources.get(file);
  if (!source) sources.set(file, (source = sourceOfFile(plain(file))));
  return source;
}

function plain(file: string): string {
  return withSlashes(file).replace(/^file:\/\//, '');
}

function sourceOfFile(file: string): Source {
  // A linked copy of the package is not in node_modules.
  if (!ownFolders) {
    const here = plain(framesBelow(framesBelow, 1)[0]?.getFileName() ?? '');
    const [, root, folder] = /^(.*)\/(dist|src)\//.exec(here) ?? [];
    const folders = folder === 'src' ? ['src', 'adapters'] : ['dist'];
    ownFolders = folders.map((name) => `${root}/${name}/`);
  }
  if (ownFolders.some((folder) => file.startsWith(folder))) return 'beanbed';
  if (RUNNERS.test(file)) return 'runner';
  return file.includes('/node_modules/') ? 'library' : 'user';
}

/** Whether `inner`'s function is defined inside `outer`'s function, at or before the line that `outer` is executing. */
export function isWrittenIn(inner: Frame, outer: Frame): boolean {
  if (inner.getFileName() !== outer.getFileName()) return false;
  const line = inner.getEnclosingLineNumber() ?? 0;
  const after =
    line - (outer.getEnclosingLineNumber() ?? 0) ||
    (inner.getEnclosingColumnNumber() ?? 0) - (outer.getEnclosingColumnNumber() ?? 0);
  return after > 0 && line <= (outer.getLineNumber() ?? 0);
}

/** A frame's place in the source, through the runner's source maps or else Node's. */
export function siteOf(frame: Frame): Site {
  // Jest maps its sandbox's stacks with a hook on the outer realm's Error.
  const realm =
    typeof errors.prepareStackTrace === 'function'
      ? errors
      : (builtin('vm').runInThisContext('Error') as ErrorConstructor);
  const stack: unknown = realm.prepareStackTrace?.(new errors(), [frame]);
  if (typeof stack === 'string') return { stack };
  const [file, line] = [frame.getFileName() ?? '', frame.getLineNumber() ?? 1];
  const entry = builtin('module')
    .findSourceMap(file)
    ?.findEntry(line - 1, (frame.getColumnNumber() ?? 1) - 1);
  const place =
    entry && 'originalSource' in entry
      ? `${entry.originalSource}:${entry.originalLine + 1}`
      : `${file}:${line}`;
  return { stack: `Error\n    at ${place}:1` };
}
