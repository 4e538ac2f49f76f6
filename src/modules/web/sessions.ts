import { randomBytes } from 'node:crypto';
import { BeanError, ScopeInstance } from '../../index.js';
import type { WebOptions } from './options.js';

/** An HTTP session and its session-scoped beans. */
export interface Session {
  id: string;
  /** Whether beanbed generated the id. Only such sessions are reachable by cookie, as other ids may be guessable. */
  readonly minted: boolean;
  readonly scope: ScopeInstance;
  /** How many requests are in flight. */
  holders: number;
  ended: boolean;
}

/** The operations that `Sessions` needs from `WebRuntime`. */
export interface SessionHost {
  /** Destroys a session's beans. It never rejects. */
  destroy(session: Session): Promise<void>;
  /** Runs code outside any request. */
  detached<T>(body: () => T): T;
}

const newId = (): string => randomBytes(32).toString('base64url');

/** The live sessions of one context. */
export class Sessions {
  readonly #live = new Map<string, Session>();
  /** The sessions with no request in flight, longest idle first, each with a function that cancels its expiry timer. */
  readonly #idle = new Map<Session, () => void>();
  readonly #timeout: number;
  readonly #most: number;

  constructor(
    { sessionTimeout = 30 * 60_000, maxSessions = 10_000 }: WebOptions,
    private readonly host: SessionHost,
  ) {
    this.#timeout = sessionTimeout;
    this.#most = maxSessions;
  }

  get size(): number {
    return this.#live.size;
  }

  find(id: string): Session | undefined {
    return this.#live.get(id);
  }

  /** Creates a session. The caller must then call `hold()` on it. */
  begin(id?: string): Session {
    if (this.#live.size >= this.#most) this.#makeRoom();
    const session: Session = {
      id: id ?? newId(),
      minted: id === undefined,
      scope: new ScopeInstance(),
      holders: 0,
      ended: false,
    };
    this.#live.set(session.id, session);
    return session;
  }

  changeId(session: Session): void {
    this.#live.delete(session.id);
    session.id = newId();
    this.#live.set(session.id, session);
  }

  /** Keeps a session from expiring until it is released. */
  hold(session: Session): void {
    session.holders++;
    this.#wake(session);
  }

  release(session: Session): void {
    if (--session.holders > 0 || session.ended) return;
    // Capture `clearTimeout` here, so that the same clock, fake or real, sets and clears the timer.
    const clear = clearTimeout;
    // A timer made inside a request would keep that request in memory.
    const timer =
      this.#timeout === Infinity
        ? undefined
        : this.host.detached(() => setTimeout(() => void this.end(session), this.#timeout));
    timer?.unref?.();
    this.#idle.set(session, () => clear(timer));
  }

  async end(session: Session): Promise<void> {
    if (session.ended) return;
    this.#forget(session);
    await this.host.destroy(session);
  }

  /** Drops every session without destroying its beans, which the context does when it closes. */
  clear(): void {
    for (const session of this.#live.values()) this.#forget(session);
  }

  #forget(session: Session): void {
    session.ended = true;
    this.#wake(session);
    this.#live.delete(session.id);
  }

  #wake(session: Session): void {
    this.#idle.get(session)?.();
    this.#idle.delete(session);
  }

  #makeRoom(): void {
    const [oldest] = this.#idle.keys();
    if (oldest) return void this.end(oldest);
    throw new BeanError(
      'SCOPE_INACTIVE',
      `A session cannot begin: the limit of ${this.#most} is reached, and each session has a request in flight. Raise "maxSessions" of webScopes().`,
    );
  }
}
