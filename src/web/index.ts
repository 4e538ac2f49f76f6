export { CurrentRequest } from './current-request.js';
export { ApplicationScope, RequestScope, SessionScope } from './decorators.js';
export type { Middleware } from './middleware.js';
export { WebOptions, type CookieOptions, type RequestOptions } from './options.js';
export { WebScopes, webScopes } from './web-scopes.js';
