import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { checkOptions, checkValue, invalidOption, is } from '../../support/errors/options.js';
import {
  bean,
  Component,
  ConditionalOnMissingBean,
  Import,
  optional,
  type ConfigEntry,
} from '../../index.js';
import { CurrentRequest } from './current-request.js';
import { serve, type Middleware } from './middleware.js';
import { checkWebOptions, REQUEST_RULES, WebOptions, type RequestOptions } from './options.js';
import { WebRuntime, type Frame } from './runtime.js';
import { ApplicationBeanScope, RequestBeanScope, SessionBeanScope } from './scopes.js';
import { SessionHandle } from './session-handle.js';

/** List it in `config` to add the request, session and application scopes. Inject it to run code in them. */
export class WebScopes {
  readonly #runtime: WebRuntime;

  constructor(runtime: WebRuntime) {
    this.#runtime = runtime;
  }

  /** How many sessions are live. */
  get sessionCount(): number {
    return this.#runtime.sessions.size;
  }

  /** An Express or Connect middleware that runs all later handlers inside the request's scopes. */
  middleware(...bare: []): Middleware {
    if (bare.length > 0)
      throw invalidOption('middleware() takes no arguments. Write app.use(web.middleware()).');
    return (request, response, next) => serve(this.#runtime, request, response, next);
  }

  /** For `createServer`: runs a handler inside the request's scopes, and answers 500 if it throws. */
  handler<Request extends IncomingMessage, Response extends ServerResponse>(
    handle: (request: Request, response: Response) => unknown,
  ): (request: Request, response: Response) => void {
    checkValue('The argument of handler()', handle, is.function);
    return (request, response) =>
      serve(this.#runtime, request, response, () => handle(request, response));
  }

  /** Runs code inside a simulated request, without a server, and then destroys that request's beans. */
  async inRequest<T>(body: () => T, options: RequestOptions = {}): Promise<Awaited<T>> {
    checkValue('The first argument of inRequest()', body, is.function);
    checkOptions('inRequest()', options, REQUEST_RULES);
    const runtime = this.#runtime;
    runtime.requireOpen('begin a request');
    const { method = 'GET', url = '/', headers = {}, session = runtime.frame?.sessionId } = options;
    const request = Object.assign(new IncomingMessage(new Socket()), { method, url });
    for (const [name, value] of Object.entries(headers))
      request.headers[name.toLowerCase()] = value;
    request.complete = true;
    request.push(null);
    const frame = runtime.beginRequest(request, new ServerResponse(request), session);
    return await this.#within(frame, body);
  }

  /** Runs code inside the session with this id, which begins on first use and outlasts the call. */
  async inSession<T>(id: string, body: () => T): Promise<Awaited<T>> {
    checkValue('The id of inSession()', id, is.name);
    checkValue('The second argument of inSession()', body, is.function);
    this.#runtime.requireOpen('enter a session');
    const sessionHandle = new SessionHandle(this.#runtime.sessions, () => id);
    return await this.#within({ sessionHandle, sessionId: id }, body);
  }

  /** Ends the session with this id and destroys its beans. Resolves to whether the session existed. */
  async invalidateSession(id: string): Promise<boolean> {
    checkValue('The id of invalidateSession()', id, is.name);
    const session = this.#runtime.sessions.find(id);
    if (session) await this.#runtime.sessions.end(session);
    return session !== undefined;
  }

  async #within<T>(frame: Frame, body: () => T): Promise<Awaited<T>> {
    const runtime = this.#runtime;
    let result: Awaited<T>;
    try {
      result = await runtime.run(frame, body);
    } catch (error) {
      await runtime.leave(frame).catch((later) => runtime.report(later, frame.exchange?.request));
      throw error;
    }
    await runtime.leave(frame);
    return result;
  }
}

Component({ name: 'webScopes', inject: [WebRuntime] })(WebScopes);
// A child context reuses its parent's `WebScopes`. With its own, the parent's beans would find no scope active.
ConditionalOnMissingBean(WebScopes)(WebScopes);
Import(
  bean(WebRuntime, {
    name: 'webRuntime',
    inject: [optional(WebOptions)],
    destroyMethod: 'close',
  }),
  bean(CurrentRequest, { name: 'currentRequest', inject: [WebRuntime] }),
  bean(RequestBeanScope, { name: 'requestScope', inject: [WebRuntime] }),
  bean(SessionBeanScope, { name: 'sessionScope', inject: [WebRuntime] }),
  bean(ApplicationBeanScope, { name: 'applicationScope' }),
)(WebScopes);

/** `WebScopes` with options, for `config`. */
export function webScopes(options: WebOptions = {}): ConfigEntry {
  checkWebOptions('webScopes()', options);
  return [WebScopes, bean(WebOptions, { value: options })];
}
