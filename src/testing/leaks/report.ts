// Waits for closing handles to finish, and builds the error for those that stay open.
import type { BeanError } from '../../support/errors/bean-error.js';
import { combineErrors, count, errorFrom } from '../../support/errors/problem.js';
import { formatSite } from '../../support/errors/site.js';
import { nextTurn, race } from '../../support/timers.js';
import { append, ignore } from '../../support/values.js';
import type { Inspected } from '../driver.js';
import { siteOf } from '../../support/frames.js';
import type { NoLeaksOptions } from './options.js';
import { describeHandle, isClosing, isOpen, isPartOf, type Kind } from './handles.js';
import type { Opened } from './attribution.js';

const PAUSE = 5;
/**
 * Milliseconds to wait for the peer to close: `open` allows for a command such as QUIT, and `closing` applies
 * after `end()` or `kill()`.
 */
const GRACE_PERIOD = { open: 250, closing: 2000 };
/** Milliseconds that a worker thread may take to start. pino, for one, unrefs its worker only once it has started. */
const WORKER_START = 3000;
const CLOSED_BY_PEER: readonly Kind[] = ['socket', 'process', 'worker'];

const FIXES: Record<Kind, string> = {
  timer: 'Clear it',
  server: 'Close it',
  socket: 'End it',
  watcher: 'Close it',
  process: 'Kill it',
  worker: 'Terminate it',
  port: 'Close it',
};

/**
 * The handles that are still open after a grace period for those that are closing. `settle` updates `opened` where
 * a handle was attributed to the wrong owner.
 */
export async function stillOpen(
  opened: ReadonlyMap<object, Opened>,
  options: readonly NoLeaksOptions[],
  settle: () => Promise<void>,
): Promise<Opened[]> {
  const waits = options.flatMap(({ wait }) => wait ?? []);
  const wait = waits.length > 0 ? Math.max(...waits) : undefined;
  const isAllowed = ({ bean, kind }: Opened): boolean =>
    options.some(({ allow }) => allow?.({ bean: bean.name, kind }));
  function look(): Opened[] {
    const open = [...opened.values()].filter(isOpen);
    const wholes = open.filter(({ kind }) => kind === 'server' || kind === 'process');
    return open.filter(
      (part) => !wholes.some((whole) => isPartOf(part, whole)) && !isAllowed(part),
    );
  }
  // A handle counts as open until the event loop has gone round after its close().
  for (let turn = 0; turn < 2 && look().length > 0; turn++) await nextTurn();
  await settle();
  const start = now();
  const hasTime = (handle: Opened): boolean =>
    now() < (wait === undefined ? deadlineOf(handle, start) : start + wait);
  if (!look().some(hasTime)) return look();
  while (look().some(hasTime))
    await race(new Promise(ignore), PAUSE, () => new Error()).catch(ignore);
  await settle();
  return look();
}

// Uses `process.uptime()`, which fake timers do not replace.
const now = (): number => process.uptime() * 1000;

function deadlineOf(handle: Opened, start: number): number {
  if (!CLOSED_BY_PEER.includes(handle.kind)) return start;
  const end = start + (isClosing(handle) ? GRACE_PERIOD.closing : GRACE_PERIOD.open);
  return handle.kind === 'worker' ? Math.max(end, handle.since + WORKER_START) : end;
}

/** The error that reports leaks. Identical handles opened by the same line of a bean are listed once, with a count. */
export function leakError(leaks: readonly Opened[], declared: Inspected['siteOf']): BeanError {
  const groups = new Map<string, Opened[]>();
  for (const leak of leaks) {
    const place = formatSite(leak.line && siteOf(leak.line));
    append(groups, JSON.stringify([leak.bean.name, describeHandle(leak), place]), leak);
  }
  const problems = [...groups.values()].map(({ 0: leak, length }) => {
    const { bean, line, kind } = leak!;
    const places = { opened: line && siteOf(line), declared: declared(bean) };
    return errorFrom({
      code: 'LEAKED_HANDLE',
      headline: `${bean.name} left ${describeHandle(leak!)} open${length > 1 ? `, ${length} times` : ''}`,
      rows: Object.entries(places)
        .map(([label, site]) => ({ label, text: formatSite(site) }))
        .filter(({ text }) => text !== ''),
      advice: `${FIXES[kind]} when the bean is destroyed, or unref() it if it is meant to stay.`,
    });
  });
  return problems.length === 1
    ? problems[0]!
    : combineErrors(`The beans left ${count(leaks.length, 'handle')} open`, problems);
}
