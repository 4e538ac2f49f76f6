import { globalSingleton } from '../../support/symbols.js';
import * as currentRequest from './current-request.js';
import * as decorators from './decorators.js';
import * as options from './options.js';
import * as scopes from './web-scopes.js';

// These exports are injection keys or register beans, so the ESM and CommonJS builds must share one copy of each.
const web = globalSingleton('web', () => ({
  ...currentRequest,
  ...decorators,
  ...options,
  ...scopes,
}));

/** Gives access to the current HTTP request. Inject it by this class, into a bean of any scope. */
export const CurrentRequest: typeof currentRequest.CurrentRequest = web.CurrentRequest;
export type CurrentRequest = currentRequest.CurrentRequest;

/** List it in `config` to add the request, session and application scopes. Inject it to run code in them. */
export const WebScopes: typeof scopes.WebScopes = web.WebScopes;
export type WebScopes = scopes.WebScopes;

/** `WebScopes` with options, for `config`. */
export const webScopes: typeof scopes.webScopes = web.webScopes;

/** The token of the options bean. Declare that bean to build the options from properties or other beans. */
export const WebOptions: typeof options.WebOptions = web.WebOptions;
export type WebOptions = options.WebOptions;

/** Gives a bean one instance per request, injected as a scoped proxy unless `proxy` is `false`. */
export const RequestScope: typeof decorators.RequestScope = web.RequestScope;

/** Gives a bean one instance per session, injected as a scoped proxy unless `proxy` is `false`. */
export const SessionScope: typeof decorators.SessionScope = web.SessionScope;

/** Gives a bean one instance for the life of the context, created on first use. */
export const ApplicationScope: typeof decorators.ApplicationScope = web.ApplicationScope;

export type { Middleware } from './middleware.js';
export type { CookieOptions, RequestOptions } from './options.js';
