import { BeanScope, ScopeInstance } from '../../index.js';
import type { WebRuntime } from './runtime.js';

/** The advice in the error for using the request scope outside a request. */
export const REQUEST_HINT =
  'Put middleware() of WebScopes before the handler, or run the code in its inRequest(). A request ends when its response does, or when the client goes away.';

/** The advice in the error for using the session scope outside a session. */
export const SESSION_HINT =
  'Put middleware() of WebScopes before the handler, or run the code in its inSession(). A request has no session once it has ended, once another has invalidated it, or while "sessionId" gives no id.';

/** The `request` scope: one instance of a bean per request. */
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

/** The `session` scope: one instance of a bean per session. */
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

/** The `application` scope: one instance of a bean for the life of the context. */
export class ApplicationBeanScope extends BeanScope {
  static override readonly scopeName = 'application';
  static override readonly outlivedBy = [];
  readonly #instance = new ScopeInstance();

  current(): ScopeInstance {
    return this.#instance;
  }
}
