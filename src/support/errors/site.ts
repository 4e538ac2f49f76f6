// Captures the source location (a "site") of each declaration, so that error messages can show its `file:line`.
import { checkedLocation, type DecoratorPosition } from './decorator-line.js';

/** Where something was declared: a one-frame stack that is only formatted if an error needs it. */
export interface Site {
  readonly stack?: string;
  /** Set instead of `stack` for declarations that come from a file that is not code. */
  readonly location?: string;
  /** On a shared plan's placeholder site: the test's real site, set only while the definitions are being read. */
  standsFor?: Site | undefined;
  /** For a legacy decorator, what it was applied to. */
  decorator?: DecoratorPosition;
}

type Callee = (...args: never[]) => unknown;

type Frame = Parameters<typeof Error.prepareStackTrace>[1][number];

let outerCallee: Callee | undefined;

/** Runs `declare`, giving its declarations the site of the call to `callee`. For functions that wrap other APIs. */
export function onBehalfOf<T>(callee: Callee, declare: () => T): T {
  const before = outerCallee;
  outerCallee ??= callee;
  try {
    return declare();
  } finally {
    outerCallee = before;
  }
}

let givenSite: Site | undefined;

/** Runs `declare`, giving its declarations a fixed `file:line`, such as a line of an XML file. */
export function declaredAt<T>(location: string, declare: () => T): T {
  givenSite = { location };
  try {
    return declare();
  } finally {
    givenSite = undefined;
  }
}

/** The place from which `callee` was called. */
export function captureSite(callee: Callee): Site {
  if (givenSite) return givenSite;
  const site: Site = {};
  if (typeof Error.captureStackTrace !== 'function') return site;
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(site, outerCallee ?? callee);
  Error.stackTraceLimit = limit;
  return site;
}

/** The file that `callee` was called from. Unlike a site, it is never mapped back to a source file. */
export function callerFile(callee: Callee): string | undefined {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, frames) => frames[0]?.getFileName();
  try {
    const { stack } = captureSite(callee);
    return stack?.includes('\n') ? undefined : (stack ?? undefined);
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** A site for an already captured stack frame. It is formatted lazily, through source maps like any stack trace. */
class FrameSite implements Site {
  readonly #frame: Frame;
  #stack: string | undefined;

  constructor(frame: Frame) {
    this.#frame = frame;
  }

  get stack(): string {
    const frame = this.#frame;
    const text: unknown = this.#stack ?? Error.prepareStackTrace?.(new Error(), [frame]);
    return (this.#stack =
      typeof text === 'string'
        ? text
        : `Error\n    at ${(frame as { toString(): string }).toString()}`);
  }
}

/** The results of `captureSite` and `callerFile`, from a single stack capture where possible. */
export function captureSiteAndFile(callee: Callee): { site: Site; file: string | undefined } {
  const { prepareStackTrace } = Error;
  let frame: Frame | undefined;
  // With no `prepareStackTrace` hook, only the engine can apply source maps, so a raw frame is of no use.
  if (typeof prepareStackTrace === 'function') {
    Error.prepareStackTrace = (_, frames) => void (frame = frames[0]);
    try {
      void captureSite(callee).stack;
    } finally {
      Error.prepareStackTrace = prepareStackTrace;
    }
  }
  if (!frame) return { site: captureSite(callee), file: callerFile(callee) };
  return { site: new FrameSite(frame), file: frame.getFileName() ?? undefined };
}

/** `file:line`, relative to the working directory, or '' if the engine does not tell. */
export function formatSite(site: Site | undefined): string {
  if (site?.standsFor) return formatSite(site.standsFor);
  const position = site?.decorator;
  const location = position?.checked ?? site?.location ?? locationIn(site?.stack);
  return displayPath(position ? checkedLocation(location, position) : location);
}

/** A path as messages show it: relative to the working directory, if it is inside. */
export function displayPath(location: string): string {
  const root = typeof process === 'undefined' ? undefined : process.cwd?.().replaceAll('\\', '/');
  const path = location.replaceAll('\\', '/');
  return root && path.startsWith(`${root}/`) ? path.slice(root.length + 1) : path;
}

function locationIn(stack: string | undefined): string {
  const frame = String(stack).split('\n')[1]?.trim() ?? '';
  const place = frame.endsWith(')') ? frame.slice(frame.indexOf('(') + 1, -1) : frame.slice(3);
  const location = /^(?:async )?(.+:\d+):\d+$/.exec(place)?.[1] ?? '';
  if (!location.startsWith('file://')) return location;
  return decodeURIComponent(location.replace(/^file:\/\/(\/(?=[A-Za-z]:))?/, ''));
}
