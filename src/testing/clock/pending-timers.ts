// Lists a fake clock's pending timers, for the error message of a timeout.
import { BeanError } from '../../support/errors/bean-error.js';
import { count } from '../../support/errors/problem.js';
import { formatSite, type Site } from '../../support/errors/site.js';
import { timersOf, type FakeTimers, type Timer } from './fake-timers.js';

/** Where and how a timer was set. */
export interface Origin {
  /** The function that was called, such as `setInterval`. */
  readonly kind: string;
  readonly site: Site;
}

/** Looks up where each of a clock's timers was set. */
export interface Origins {
  originOf(timer: Timer): Origin | undefined;
}

const MAX_LISTED = 10;

/** Lists a clock's pending timers, soonest first, with advice. `undefined` if there are none. */
export function explainPending(
  name: string,
  clock: FakeTimers,
  origins: Origins,
): string | undefined {
  const timers = timersOf(clock).sort((a, b) => a.callAt - b.callAt || a.id - b.id);
  if (timers.length === 0) return undefined;
  const rows = timers.slice(0, MAX_LISTED).map((timer) => {
    const { kind = `set${timer.type}`, site } = origins.originOf(timer) ?? {};
    const delay = timer.type === 'Immediate' ? '' : ` of ${timer.delay ?? 0} ms`;
    const left = timer.callAt - clock.now;
    const due = delay && left !== (timer.delay ?? 0) ? `, due in ${left} ms` : '';
    return `  ${kind}${delay}${due}   ${formatSite(site)}`.trimEnd();
  });
  if (timers.length > MAX_LISTED) rows.push(`  and ${timers.length - MAX_LISTED} more`);
  const advice = [
    `If the test waits for one of these, move time on with "await clock.advance(ms)" before awaiting the result.`,
    `If the test only needs a fixed date, or a bean waits for a timer as it starts, use fakeClock({ toFake: ['Date'] }).`,
  ];
  if (timers.some(({ type }) => type === 'Immediate')) {
    advice.unshift(
      `Libraries such as Express schedule their work with setImmediate. Leave it real with fakeClock({ toNotFake: ['setImmediate'] }).`,
    );
  }
  const headline = `Time stands still on the fake clock ${name}, with ${count(timers.length, 'timer')} pending:`;
  return [headline, ...rows, ...advice].join('\n');
}

/** Appends the list of pending timers to a start-up error, if it is a `CALLBACK_TIMEOUT`. */
export function withPendingTimers(error: unknown, pending: string | undefined): unknown {
  if (!pending || !(error instanceof BeanError) || error.code !== 'CALLBACK_TIMEOUT') return error;
  const { code, message, cause, problems } = error;
  return new BeanError(code, `${message}\n\n${pending}`, { cause, problems });
}
