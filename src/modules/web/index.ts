import { inBothFormats } from '../../support/symbols.js';
import * as currentRequest from './current-request.js';
import * as decorators from './decorators.js';
import * as options from './options.js';
import * as scopes from './web-scopes.js';

// These are keys, or bring beans with them, so a context must see one copy of each.
const web = inBothFormats('web', () => ({
  ...currentRequest,
  ...decorators,
  ...options,
  ...scopes,
}));

/** The request that the running code is in. Inject it by this class, into a bean of any scope. */
export const CurrentRequest: typeof currentRequest.CurrentRequest = web.CurrentRequest;
export type CurrentRequest = currentRequest.CurrentRequest;

/** In `config`, adds the request, session and application scopes. As a bean, it is the way into them. */
export const WebScopes: typeof scopes.WebScopes = web.WebScopes;
export type WebScopes = scopes.WebScopes;

/** `WebScopes` with options, for `config`. */
export const webScopes: typeof scopes.webScopes = web.webScopes;

/** The key of the bean that holds the options, for making them from properties or other beans. */
export const WebOptions: typeof options.WebOptions = web.WebOptions;
export type WebOptions = options.WebOptions;

/** One bean for each request, injected as a proxy unless `proxy` is `false`. */
export const RequestScope: typeof decorators.RequestScope = web.RequestScope;

/** One bean for each session, injected as a proxy unless `proxy` is `false`. */
export const SessionScope: typeof decorators.SessionScope = web.SessionScope;

/** One bean for as long as the context is open, built on first use. */
export const ApplicationScope: typeof decorators.ApplicationScope = web.ApplicationScope;

export type { Middleware } from './middleware.js';
export type { CookieOptions, RequestOptions } from './options.js';
