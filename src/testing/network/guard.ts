// Implements `noNetwork`: decides which connections a test's beans may open, and reports those that were blocked.
import type { Observed } from '../../container/definition/observer.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { combineErrors, count, errorFrom } from '../../support/errors/problem.js';
import { formatSite } from '../../support/errors/site.js';
import { globalSingleton } from '../../support/symbols.js';
import type { InternalSetup } from '../fixture.js';
import { siteOf, type Frame } from '../../support/frames.js';
import type { Tracker } from '../leaks/tracker.js';
import type { ContextHandles } from '../leaks/attribution.js';
import { watchOf, type Watch } from '../leaks/watch.js';
import { installGate, type Address, type Gate, type Listener } from './sockets.js';

/** The addresses that one test's beans may connect to, and the attempts that were blocked. */
class Guard {
  readonly allowed: string[] = [];
  readonly listeners: Listener[] = [];
  /** One error for each bean and address that was blocked, keyed by its headline. */
  readonly refusals = new Map<string, BeanError>();

  constructor(private readonly watch: Watch) {}

  checkAddress(bean: Observed, line: Frame | undefined, address: Address): BeanError | undefined {
    const own = [...this.listeners.flatMap(addressOf), ...this.watch.addresses];
    if ([...this.allowed, ...own].some((entry) => covers(entry, address))) return undefined;
    const target = formatAddress(address);
    const { rows, advice } = this.watch.originOf(bean);
    const place = formatSite(line && siteOf(line));
    const problem = {
      code: 'NETWORK_ACCESS',
      headline: `${bean.name} tried to connect to ${target}, and noNetwork() stopped it`,
      rows: [...rows, ...(place ? [{ label: 'at', text: place }] : [])],
      advice: `${advice} To let it through, write noNetwork({ allow: [${JSON.stringify(target)}] }).`,
    } as const;
    // The bean gets a separate error object, because libraries modify the errors that they catch.
    if (!this.refusals.has(problem.headline))
      this.refusals.set(problem.headline, errorFrom(problem));
    return errorFrom(problem);
  }
}

function addressOf(listener: Listener): string[] {
  try {
    const at = listener.address();
    if (!at) return [];
    return [typeof at === 'string' ? at : formatAddress({ host: at.address, port: at.port })];
  } catch {
    // A UDP socket that is not bound throws.
    return [];
  }
}

// Concurrent tests share one set of patches on Node's sockets, and each has its own guard.
const shared = globalSingleton('network', () => ({
  guards: new Map<ContextHandles, Guard>(),
  remove: undefined as (() => void) | undefined,
}));

function gateOn(tracker: Tracker): Gate {
  const { guards } = shared;
  return {
    ask() {
      const { owner, line } = tracker.currentAttribution() ?? {};
      const guard = owner && guards.get(owner.account);
      return guard && ((address) => guard.checkAddress(owner.bean, line, address));
    },
    listens(listener) {
      const owner = tracker.currentAttribution()?.owner;
      if (owner) guards.get(owner.account)?.listeners.push(listener);
    },
  };
}

/** Starts blocking the connections of one test's beans. Returns the allow list, for the caller to add to. */
export function guardNetwork(test: InternalSetup): string[] {
  const watch = watchOf(test, 'noNetwork');
  const guard = new Guard(watch);
  shared.guards.set(watch.observer, guard);
  shared.remove ??= installGate(gateOn(watch.tracker));
  watch.checks.push(() => {
    shared.guards.delete(watch.observer);
    if (shared.guards.size === 0) {
      shared.remove!();
      shared.remove = undefined;
    }
    const refusals = [...guard.refusals.values()];
    if (refusals.length > 1)
      throw combineErrors(`The beans tried ${count(refusals.length, 'connection')}`, refusals);
    if (refusals[0]) throw refusals[0];
  });
  return guard.allowed;
}

/** An address as messages show it, and as `allow` takes it. */
function formatAddress(address: Address): string {
  if ('path' in address) return address.path;
  const { host, port } = address;
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

const THIS_MACHINE = /^(localhost|127\.0\.0\.1|::1|::|0\.0\.0\.0|::ffff:127\.0\.0\.1)$/;

function plainHost(host: string): string {
  const bare = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  return THIS_MACHINE.test(bare) ? 'localhost' : bare;
}

/** Whether an entry of `allow` matches an address. `localhost`, `127.0.0.1`, `::1` and the like count as one host. */
function covers(entry: string, address: Address): boolean {
  if ('path' in address) return entry === address.path;
  const [, host = entry, port] = /^([^:]+|\[.+\]):(\d+)$/.exec(entry) ?? [];
  return plainHost(host) === plainHost(address.host) && (!port || Number(port) === address.port);
}
