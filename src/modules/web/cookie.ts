import type { IncomingMessage, ServerResponse } from 'node:http';
import { isObject, type Callable } from '../../support/values.js';
import { mustBeSecure, type CookieOptions } from './options.js';

/** The session cookie of one request and its response. */
export class SessionCookie {
  readonly #name: string;
  #pending: string | undefined;

  constructor(
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly options: CookieOptions = {},
  ) {
    this.#name = options.name ?? 'beanbed.sid';
  }

  /** Whether a cookie can still be set, that is, the headers have not been sent. */
  get writable(): boolean {
    return !this.response.headersSent;
  }

  /** The session ids that the client sent. There are several if other paths or domains use the same cookie name. */
  received(): string[] {
    const start = `${this.#name}=`;
    return (this.request.headers.cookie ?? '')
      .split(';')
      .map((pair) => pair.trim())
      .filter((pair) => pair.startsWith(start))
      .map((pair) => pair.slice(start.length));
  }

  /** Sets the session cookie on the response. `undefined` tells the client to delete the cookie. */
  send(id: string | undefined): void {
    if (!this.writable) return;
    if (this.#pending === undefined) addLast(this.response, () => this.#pending!);
    const { path = '/', domain, sameSite = 'Lax', secure } = this.options;
    this.#pending = [
      `${this.#name}=${id ?? ''}`,
      `Path=${path}`,
      domain && `Domain=${domain}`,
      id === undefined && 'Max-Age=0',
      'HttpOnly',
      `SameSite=${sameSite}`,
      (secure ?? (mustBeSecure(this.options) || isOverTls(this.request))) && 'Secure',
    ]
      .filter(Boolean)
      .join('; ');
  }
}

// Express's `req.secure` is also true behind a trusted proxy that terminates TLS.
function isOverTls(request: { secure?: unknown; socket?: object }): boolean {
  return request.secure === true || (request.socket !== undefined && 'encrypted' in request.socket);
}

// Adds the cookie in `writeHead`: any earlier, a handler that sets its own `Set-Cookie` would overwrite it.
function addLast(response: ServerResponse, cookie: () => string): void {
  const writeHead = response.writeHead as Callable;
  response.writeHead = ((status: number, ...rest: unknown[]) => {
    const given = pairsOf(rest.find(isObject));
    for (const [name] of given) response.removeHeader(name);
    for (const [name, value] of given) response.appendHeader(name, value);
    const others = [response.getHeader('set-cookie') ?? []].flat().map(String);
    response.setHeader('Set-Cookie', [...others, cookie()]);
    return writeHead.call(response, status, ...(typeof rest[0] === 'string' ? [rest[0]] : []));
  }) as typeof response.writeHead;
}

type Header = [name: string, value: string | string[]];

function pairsOf(headers: object = {}): Header[] {
  if (!Array.isArray(headers)) return Object.entries(headers as Record<string, Header[1]>);
  if (Array.isArray(headers[0])) return headers as Header[];
  const flat = headers as string[];
  return flat.flatMap((name, index): Header[] =>
    index % 2 === 0 ? [[name, flat[index + 1]!]] : [],
  );
}
