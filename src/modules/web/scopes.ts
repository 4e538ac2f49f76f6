import { BeanScope, ScopeInstance } from '../../index.js';
import type { WebRuntime } from './runtime.js';

/** How to get into a request. */
export const REQUEST_HINT =
  'Put middleware() of WebScopes before the handler, or run the code in its inRequest(). A request ends when its response does, or when the client goes away.';

/** How to get into a session. */
export const SESSION_HINT =
  'Put middleware() of WebScopes before the handler, or run the code in its inSession(). A request has no session once it has ended, once another has invalidated it, or while "sessionId" gives no id.';

/** One of each bean for each request. */
export class RequestBeanScope extends BeanScope {
  static override readonly scopeName = 'request';
  static override readonly outlivedBy = ['singleton', 'application', 'session'];
  static override readonly hint = REQUEST_HINT;

  constructor(private readonly runtime: WebRuntime) {
    super();
  }

  current(): ScopeInstance | undefined {
    return this.runtime.frame?.exchange?.scope;
  }
}

/** One of each bean for each session. */
export class SessionBeanScope extends BeanScope {
  static override readonly scopeName = 'session';
  static override readonly outlivedBy = ['singleton', 'application'];
  static override readonly hint = SESSION_HINT;

  constructor(private readonly runtime: WebRuntime) {
    super();
  }

  current(): ScopeInstance | undefined {
    return this.runtime.session(true)?.scope;
  }
}

/** One of each bean for as long as the context is open. */
export class ApplicationBeanScope extends BeanScope {
  static override readonly scopeName = 'application';
  static override readonly outlivedBy = [];
  readonly #instance = new ScopeInstance();

  current(): ScopeInstance {
    return this.#instance;
  }
}
