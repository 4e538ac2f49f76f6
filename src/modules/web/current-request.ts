import type { IncomingMessage, ServerResponse } from 'node:http';
import { BeanError } from '../../index.js';
import type { Exchange, WebRuntime } from './runtime.js';
import { REQUEST_HINT, SESSION_HINT } from './scopes.js';
import type { SessionHandle } from './session-handle.js';

/** Gives access to the current HTTP request. Inject it by this class, into a bean of any scope. */
export class CurrentRequest {
  readonly #runtime: WebRuntime;

  constructor(runtime: WebRuntime) {
    this.#runtime = runtime;
  }

  /** Whether the running code is in a request that has not ended. */
  get active(): boolean {
    return this.#runtime.frame?.exchange?.scope.closed === false;
  }

  /** Node's request, which under Express is `req`. */
  get request(): IncomingMessage {
    return this.#exchange().request;
  }

  /** Node's response, which under Express is `res`. */
  get response(): ServerResponse {
    return this.#exchange().response;
  }

  /** The session's id, if there is a session. Reading it does not create one. */
  get sessionId(): string | undefined {
    return this.#runtime.session(false)?.id;
  }

  /** The value of a request header, whose name may be in any case. */
  header(name: string): string | undefined {
    const { headers } = this.request;
    const key = name.toLowerCase();
    const value = Object.hasOwn(headers, key) ? headers[key] : undefined;
    return Array.isArray(value) ? value.join(', ') : value;
  }

  /** Ends the session and destroys its beans. Using a session-scoped bean afterwards starts a new session. */
  invalidateSession(): Promise<void> {
    return this.#sessionHandle().invalidate();
  }

  /** Gives the session a new id and keeps its beans. Call it at login. */
  changeSessionId(): void {
    this.#sessionHandle().changeId();
  }

  #exchange(): Exchange {
    if (this.active) return this.#runtime.frame!.exchange!;
    throw new BeanError('SCOPE_INACTIVE', `There is no current request here.\n   ${REQUEST_HINT}`);
  }

  #sessionHandle(): SessionHandle {
    const sessionHandle = this.#runtime.frame?.sessionHandle;
    if (sessionHandle && !sessionHandle.left) return sessionHandle;
    throw new BeanError('SCOPE_INACTIVE', `There is no current session here.\n   ${SESSION_HINT}`);
  }
}
