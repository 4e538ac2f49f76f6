// Patches the Node methods through which every connection goes, for as long as a `Gate` is installed.
import type { Socket as UdpSocket } from 'node:dgram';
import type { Agent, ClientRequest, RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import { builtin } from '../../support/host.js';
import { isObject, type Callable, type Indexable } from '../../support/values.js';

/** Where a connection goes: a host and a port, or else the path of a socket. */
export type Address = { readonly host: string; readonly port: number } | { readonly path: string };

/** A server or a UDP socket, which has an address once it listens. */
export interface Listener {
  address(): { address: string; port: number } | string | null;
}

/** Decides whether the running code may open a connection. */
export interface Gate {
  /**
   * Identifies the calling bean and returns its check, which gives an error for a blocked address. Returns
   * `undefined` if the calling code is not restricted.
   */
  ask(): ((address: Address) => Error | undefined) | undefined;
  /** Called when the running code starts a server or binds a UDP socket. */
  listens(listener: Listener): void;
}

interface UndiciMessage {
  readonly request: { readonly origin: string | URL };
  readonly socket: Socket;
}

/** The destination in the arguments of `socket.connect()`. Node's own callers pass the arguments in one array. */
function tcpAddress(args: unknown[]): Address {
  const [first, second] = Array.isArray(args[0]) ? (args[0] as unknown[]) : args;
  const isPath = typeof first === 'string' && Number.isNaN(Number(first));
  const { path, host, port } = isObject(first)
    ? first
    : isPath
      ? ({ path: first } as Indexable)
      : { port: first, host: second };
  if (typeof path === 'string' && path !== '') return { path };
  return { host: typeof host === 'string' && host !== '' ? host : 'localhost', port: Number(port) };
}

/**
 * The destination in the arguments of a UDP `connect()`, or in those that follow the message in `send()`. `send()`
 * on a connected socket has none.
 */
function udpAddress(args: unknown[]): Address | undefined {
  const [port, host] = args.filter((it) => typeof it !== 'function');
  return port === undefined ? undefined : tcpAddress([Number(port), host]);
}

/** Makes TCP, TLS, HTTP, `fetch` and UDP connections consult a gate. The returned function removes the patches. */
export function installGate(gate: Gate): () => void {
  const [net, dgram] = [builtin('net'), builtin('dgram')];
  const undo: (() => void)[] = [];
  let isOn = true;

  /** Wraps a method. To skip the original, `before` returns the result in a one-element array. */
  function patch<T extends object>(
    prototype: T,
    name: keyof T,
    before: (self: T, args: unknown[], usual: Callable) => [unknown] | void,
  ): void {
    const usual = prototype[name] as Callable;
    function patched(this: T, ...args: unknown[]): unknown {
      const instead = isOn ? before(this, args, usual) : undefined;
      return instead ? instead[0] : usual.apply(this, args);
    }
    Reflect.set(prototype, name, patched);
    // If other code has patched the method since, this wrapper stays in place and only forwards calls.
    undo.push(() => prototype[name] === patched && Reflect.set(prototype, name, usual));
  }

  patch(net.Socket.prototype, 'connect', (socket, args) => {
    const error = gate.ask()?.(tcpAddress(args));
    if (!error) return;
    // Mimics a refused connection: writes are buffered, and the error is emitted after listeners have been added.
    Reflect.set(socket, 'connecting', true);
    void Promise.resolve().then(() => process.nextTick(() => socket.destroy(error)));
    return [socket];
  });
  // An HTTP agent may give a request an open socket, at once or after queueing it. Neither case calls `connect()`.
  const agents = builtin('http').Agent.prototype as Agent & { addRequest: Callable };
  patch(agents, 'addRequest', (agent, args, usual) => {
    const [request, options] = args as [ClientRequest, RequestOptions];
    const result = usual.apply(agent, args);
    const isQueued = Object.values(agent.requests).some((it) => it?.includes(request));
    const { socketPath: path, port } = options;
    const error =
      (request.reusedSocket || isQueued) &&
      gate.ask()?.(tcpAddress([{ path, host: request.host, port }]));
    if (error) request.destroy(error);
    return [result];
  });

  function refuseUdp(
    socket: UdpSocket,
    address: Address | undefined,
    args: unknown[],
  ): [unknown] | void {
    const error = address && gate.ask()?.(address);
    if (!error) return;
    const callback = args.findLast((it) => typeof it === 'function') as Callable | undefined;
    // UDP senders need not listen for errors, so 'error' is emitted only if it has a listener.
    process.nextTick(() =>
      callback ? callback(error) : socket.listenerCount('error') > 0 && socket.emit('error', error),
    );
    return [undefined];
  }
  patch(dgram.Socket.prototype, 'connect', (socket, args) =>
    refuseUdp(socket, udpAddress(args), args),
  );
  patch(dgram.Socket.prototype, 'send', (socket, args) => {
    const hasOffsets = typeof args[1] === 'number' && typeof args[2] === 'number';
    return refuseUdp(socket, udpAddress(args.slice(hasOffsets ? 3 : 1)), args);
  });
  patch(net.Server.prototype, 'listen', (server) => gate.listens(server));
  patch(dgram.Socket.prototype, 'bind', (socket) => gate.listens(socket));

  // fetch() reuses pooled sockets. Identify the bean when undici creates a request, and check just before it is sent.
  const judges = new WeakMap<object, ReturnType<Gate['ask']>>();
  const subscriptions: Record<string, (message: UndiciMessage) => void> = {
    'undici:request:create': ({ request }) => void judges.set(request, gate.ask()),
    'undici:client:sendHeaders': ({ request, socket }) => {
      const { hostname: host, port, protocol } = new URL(request.origin);
      const error = judges.get(request)?.({
        host: host.replace(/^\[|\]$/g, ''),
        port: Number(port || (protocol === 'https:' ? 443 : 80)),
      });
      if (error) socket.destroy(error);
    },
  };
  const channels = builtin('diagnostics_channel');
  for (const [name, listener] of Object.entries(subscriptions)) {
    channels.subscribe(name, listener as Callable);
    undo.push(() => channels.unsubscribe(name, listener as Callable));
  }
  return () => {
    isOn = false;
    for (const step of undo) step();
  };
}
