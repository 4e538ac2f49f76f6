import { invalidOption, kindOf } from '../../support/errors/options.js';
import { BeanError } from '../../index.js';
import type { SessionCookie } from './cookie.js';
import type { Session, Sessions } from './sessions.js';

/** The source of the session id: a cookie, or a function whose result is trusted. */
export type Identity = SessionCookie | (() => unknown);

/** Links one request to its session, and keeps the session from expiring until the request ends. */
export class SessionHandle {
  #session: Session | undefined;
  left = false;

  constructor(
    private readonly sessions: Sessions,
    private readonly identity: Identity,
  ) {
    if (typeof identity !== 'function') {
      const known = identity.received().map((id) => sessions.find(id));
      this.#switchTo(known.find((session) => session?.minted));
      return;
    }
    try {
      this.session(false);
    } catch {
      // The application's session middleware may not have run yet. The next use retries, and throws if it fails.
    }
  }

  /** The request's session. With `begin`, one is created if there is none. */
  session(begin: boolean): Session | undefined {
    const { sessions, identity } = this;
    if (this.left) return undefined;
    if (typeof identity === 'function') {
      const id = checkedId(identity());
      if (id === undefined) return undefined;
      if (id !== this.#session?.id)
        this.#switchTo(sessions.find(id) ?? (begin ? sessions.begin(id) : undefined));
    } else if (begin && !this.#session) {
      requireWritable(identity, 'A session cannot begin');
      const session = sessions.begin();
      this.#switchTo(session);
      identity.send(session.id);
    }
    // A request that was in flight during a logout must not bring the session back.
    return this.#session?.ended ? undefined : this.#session;
  }

  async invalidate(): Promise<void> {
    const session = this.session(false);
    if (!session) return;
    const ending = this.sessions.end(session);
    this.#switchTo(undefined);
    if (typeof this.identity !== 'function') this.identity.send(undefined);
    await ending;
  }

  changeId(): void {
    const { identity } = this;
    const session = this.session(false);
    // An id that the application supplied is left for the application to change.
    if (!session || typeof identity === 'function') return;
    requireWritable(identity, "The session's id cannot change");
    this.sessions.changeId(session);
    identity.send(session.id);
  }

  leave(): void {
    this.left = true;
    this.#switchTo(undefined);
  }

  #switchTo(session: Session | undefined): void {
    if (session) this.sessions.hold(session);
    if (this.#session) this.sessions.release(this.#session);
    this.#session = session;
  }
}

function checkedId(id: unknown): string | undefined {
  if (id === undefined || id === null || id === '') return undefined;
  if (typeof id === 'string') return id;
  throw invalidOption(
    `"sessionId" of webScopes() must return a string or undefined, and cannot be async, but it returned ${kindOf(id)}.`,
  );
}

function requireWritable(cookie: SessionCookie, outcome: string): void {
  if (cookie.writable) return;
  throw new BeanError(
    'SCOPE_INACTIVE',
    `${outcome}: the response's headers have been sent, so no cookie can be set. Use the session before writing the response.`,
  );
}
