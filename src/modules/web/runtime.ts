import { AsyncLocalStorage } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { BeanError, ScopeInstance } from '../../index.js';
import { SessionCookie } from './cookie.js';
import { checkWebOptions, type WebOptions } from './options.js';
import { Sessions, type Session } from './sessions.js';
import { SessionHandle } from './session-handle.js';

/** One request, its response and its beans. */
export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly scope: ScopeInstance;
}

/** The current request and session, as stored in `AsyncLocalStorage`. */
export interface Frame {
  readonly exchange?: Exchange;
  readonly sessionHandle?: SessionHandle;
  /** The session id passed to `inSession()` or `inRequest()`, which nested `inRequest()` calls inherit. */
  readonly sessionId?: string;
  /** The session whose destroy callbacks are running. */
  readonly ending?: Session;
}

/** The requests and sessions of one context. */
export class WebRuntime {
  readonly sessions: Sessions;
  /** The frames of the requests that the middleware has seen. */
  readonly served = new WeakMap<IncomingMessage, Frame>();
  /** For each socket, the callbacks that end its unfinished requests. */
  readonly unfinished = new WeakMap<object, Set<() => void>>();
  readonly #storage = new AsyncLocalStorage<Frame | undefined>();
  readonly #options: WebOptions;
  #closed = false;

  constructor(options: WebOptions = {}) {
    checkWebOptions('WebOptions', options);
    this.#options = options;
    this.sessions = new Sessions(options, {
      detached: (body) => this.run(undefined, body),
      destroy: (ending) =>
        this.run({ ending }, () => ending.scope.close()).catch((error) => this.report(error)),
    });
  }

  get frame(): Frame | undefined {
    return this.#storage.getStore();
  }

  get closed(): boolean {
    return this.#closed;
  }

  requireOpen(action: string): void {
    if (this.#closed)
      throw new BeanError('CONTEXT_CLOSED', `Cannot ${action}: the context is closed.`);
  }

  run<T>(frame: Frame | undefined, body: () => T): T {
    // After close, `storage.run()` would re-enable the disabled `AsyncLocalStorage`.
    return this.#closed ? body() : this.#storage.run(frame, body);
  }

  /** The current session. With `begin`, one is created if there is none. */
  session(begin: boolean): Session | undefined {
    const { ending, sessionHandle } = this.frame ?? {};
    return ending ?? sessionHandle?.session(begin);
  }

  beginRequest(request: IncomingMessage, response: ServerResponse, session?: string): Frame {
    const options = this.#options;
    const identity =
      session !== undefined
        ? () => session
        : options.sessionId
          ? () => options.sessionId!(request)
          : new SessionCookie(request, response, options.cookie);
    return {
      exchange: { request, response, scope: new ScopeInstance() },
      sessionHandle: new SessionHandle(this.sessions, identity),
      sessionId: session,
    };
  }

  /** Destroys a request's beans and only then releases its session, which their destroy callbacks may use. */
  async leave(frame: Frame): Promise<void> {
    try {
      await this.run(frame, () => frame.exchange?.scope.close());
    } finally {
      frame.sessionHandle?.leave();
    }
  }

  /** Passes an error that no caller can catch to `onError`, or else to the console. It never rejects. */
  async report(error: unknown, request?: IncomingMessage): Promise<void> {
    try {
      if (this.#options.onError) await this.#options.onError(error, request);
      else console.error(error);
    } catch (failure) {
      console.error(error, '\n"onError" of webScopes() failed on that error:', failure);
    }
  }

  close(): void {
    this.#closed = true;
    this.sessions.clear();
    this.#storage.disable();
  }
}
