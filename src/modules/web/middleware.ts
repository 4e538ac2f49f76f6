import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { invalidOption } from '../../support/errors/options.js';
import type { Frame, WebRuntime } from './runtime.js';

/** An Express or Connect middleware function. */
export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: () => unknown,
) => void;

/** Runs `next` inside the scopes of a request, which last until its response ends or is cut off. */
export function serve(
  runtime: WebRuntime,
  request: IncomingMessage,
  response: ServerResponse,
  next: () => unknown,
): void {
  if (typeof next !== 'function') {
    throw invalidOption(
      'The middleware takes (request, response, next). For node:http, write createServer(web.handler(yourHandler)).',
    );
  }
  const frame = runtime.closed
    ? undefined
    : (runtime.served.get(request) ?? enter(runtime, request, response));
  void runtime.run(frame, async () => {
    try {
      await next();
    } catch (error) {
      void runtime.report(error, request);
      fail(response);
    }
  });
}

function enter(runtime: WebRuntime, request: IncomingMessage, response: ServerResponse): Frame {
  const frame = runtime.beginRequest(request, response);
  runtime.served.set(request, frame);
  bindEvents(runtime, frame, request);
  bindEvents(runtime, frame, response);
  const unfinished = unfinishedOn(runtime, request.socket);
  const end = (): void => {
    if (!unfinished.delete(end)) return;
    runtime.leave(frame).catch((error) => runtime.report(error, request));
  };
  unfinished.add(end);
  response.once('finish', end).once('close', end);
  // After a slow earlier middleware, `finish` or `close` may already have fired.
  if (response.writableFinished || response.destroyed || request.socket.destroyed) end();
  return frame;
}

// Runs listeners in the request's scopes. Events come from the socket, outside the request's async context.
function bindEvents(runtime: WebRuntime, frame: Frame, emitter: EventEmitter): void {
  const { emit } = emitter;
  emitter.emit = (...args) => runtime.run(frame, () => emit.apply(emitter, args));
}

// Ends a socket's open requests when it closes, as a queued pipelined response gets no `close` event of its own.
function unfinishedOn(runtime: WebRuntime, socket: EventEmitter): Set<() => void> {
  const known = runtime.unfinished.get(socket);
  if (known) return known;
  const unfinished = new Set<() => void>();
  runtime.unfinished.set(socket, unfinished);
  socket.once('close', () => unfinished.forEach((end) => end()));
  return unfinished;
}

function fail(response: ServerResponse): void {
  if (response.writableEnded) return;
  if (response.headersSent) return void response.destroy();
  for (const name of response.getHeaderNames()) response.removeHeader(name);
  response.writeHead(500, 'Internal Server Error', { 'Content-Type': 'text/plain' });
  response.end('Internal Server Error');
}
