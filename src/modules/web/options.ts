import type { IncomingMessage } from 'node:http';
import { checkOptions, invalidOption, is, isRecord, rule } from '../../support/errors/options.js';
import { token, type Token } from '../../index.js';
import { LONGEST_TIMER } from '../../support/timers.js';

/** How the session cookie is written. It is always `HttpOnly`. */
export interface CookieOptions {
  /** The default is `beanbed.sid`. */
  name?: string;
  /** The default is `/`. */
  path?: string;
  /** By default the cookie goes back only to the host that set it. */
  domain?: string;
  /** The default is `'Lax'`. */
  sameSite?: 'Strict' | 'Lax' | 'None';
  /** By default the cookie is `Secure` when the request came over TLS. */
  secure?: boolean;
}

/** The options of `webScopes()`. */
export interface WebOptions {
  /** The milliseconds without a request after which a session ends. The default is 30 minutes. */
  sessionTimeout?: number;
  /** The session limit. Beyond it, the session that has been idle longest is evicted. The default is 10,000. */
  maxSessions?: number;
  /** How the session cookie is written. */
  cookie?: CookieOptions;
  /** Returns the verified id of a session that the application manages itself. If given, no cookie is set. */
  sessionId?(request: IncomingMessage): string | undefined;
  /** Receives errors from handlers and destroy callbacks that no caller can catch. The default is `console.error`. */
  onError?(error: unknown, request: IncomingMessage | undefined): unknown;
}

/** The token of the options bean. Declare that bean to build the options from properties or other beans. */
export const WebOptions: Token<WebOptions> = token('WebOptions');

/** The options of `inRequest()`, which describe the simulated request. */
export interface RequestOptions {
  /** The id of the session to run in. The session is created if it does not exist. */
  session?: string;
  /** The default is `GET`. */
  method?: string;
  /** The default is `/`. */
  url?: string;
  /** The headers, whose names may be in any case. */
  headers?: Readonly<Record<string, string>>;
}

const matching = (pattern: RegExp) => (value: unknown) =>
  typeof value === 'string' && pattern.test(value);

const WEB_RULES = {
  sessionTimeout: rule(
    `milliseconds from 1 to ${LONGEST_TIMER} (24 days), or Infinity`,
    (value) =>
      typeof value === 'number' && value >= 1 && (value <= LONGEST_TIMER || value === Infinity),
  ),
  maxSessions: rule(
    'a whole number above 0',
    (value) => Number.isInteger(value) && (value as number) > 0,
  ),
  cookie: is.record,
  sessionId: is.function,
  onError: is.function,
};

const COOKIE_RULES = {
  name: rule('letters, digits, ".", "_" and "-"', matching(/^[\w.-]+$/)),
  path: rule('a URL path that starts with "/" and has no ";"', matching(/^\/[!-:<-~]*$/)),
  domain: rule('a host name', matching(/^[a-z\d.-]+$/i)),
  sameSite: rule("'Strict', 'Lax' or 'None'", matching(/^(Strict|Lax|None)$/)),
  secure: is.boolean,
};

/** The validation rules for `RequestOptions`. */
export const REQUEST_RULES = {
  session: is.name,
  method: is.name,
  url: is.name,
  headers: rule(
    'an object of strings',
    (value) => isRecord(value) && Object.values(value).every(is.string.accepts),
  ),
};

/** Refuses options that are misspelt, ill-formed or at odds with each other. */
export function checkWebOptions(owner: string, options: WebOptions): void {
  checkOptions(owner, options, WEB_RULES);
  const { cookie, sessionId } = options;
  if (!cookie) return;
  checkOptions(`"cookie" of ${owner}`, cookie, COOKIE_RULES);
  if (sessionId) {
    throw invalidOption(
      `${owner} has both cookie and sessionId, but with sessionId no cookie is set. Give only one.`,
    );
  }
  const { name = '', domain, path = '/' } = cookie;
  if (/^__Host-/i.test(name) && (domain || path !== '/')) {
    throw invalidOption(
      `The cookie of ${owner} has a name that starts with __Host-, and browsers drop such a cookie if it has a domain, or a path other than "/". Remove "${domain ? 'domain' : 'path'}", or begin the name with __Secure-.`,
    );
  }
  if (cookie.secure === false && mustBeSecure(cookie)) {
    throw invalidOption(
      `The cookie of ${owner} has secure: false, but browsers drop such a cookie if it has sameSite 'None' or a name that starts with __Host- or __Secure-. Remove "secure".`,
    );
  }
}

/** Whether browsers accept the cookie only if it is `Secure`. */
export function mustBeSecure({ name = '', sameSite }: CookieOptions): boolean {
  return sameSite === 'None' || /^__(Host|Secure)-/i.test(name);
}
