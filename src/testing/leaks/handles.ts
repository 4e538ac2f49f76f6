// Every read of the private fields of Node's timers and handles is in this file.

/** The object that an async hook is given for a timer or a handle. */
export interface Resource {
  hasRef?(): boolean | undefined;
  getsockname?(into: Address): number;
  getpeername?(into: Address): number;
  readonly fd?: number;
  readonly pid?: number;
  readonly _destroyed?: boolean;
  readonly _repeat?: number | null;
  readonly _idleTimeout?: number;
}

interface Address {
  address?: string;
  port?: number;
}

/** The socket, server or child process that a handle belongs to. */
interface Wrapper {
  readonly destroyed?: boolean;
  readonly writableEnded?: boolean;
  readonly killed?: boolean;
  readonly spawnfile?: string;
  readonly stdio?: readonly unknown[];
  readonly server?: unknown;
  readonly parser?: unknown;
  readonly _httpMessage?: unknown;
}

/** The kinds of resource that a bean can leave open. */
export type Kind = 'timer' | 'server' | 'socket' | 'watcher' | 'process' | 'worker' | 'port';

/** The kind of each type of async resource that keeps a process alive. */
export const KINDS: ReadonlyMap<string, Kind> = new Map([
  ['Timeout', 'timer'],
  ['TCPSERVERWRAP', 'server'],
  ['PIPESERVERWRAP', 'server'],
  ['TCPWRAP', 'socket'],
  ['PIPEWRAP', 'socket'],
  ['UDPWRAP', 'socket'],
  ['FSEVENTWRAP', 'watcher'],
  ['STATWATCHER', 'watcher'],
  ['PROCESSWRAP', 'process'],
  ['WORKER', 'worker'],
  ['MESSAGEPORT', 'port'],
]);

/** A timer or a handle. */
export interface Handle {
  readonly kind: Kind;
  readonly resource: Resource;
  /** Whether the timer is one tick of a jsdom interval, which jsdom implements as a chain of timeouts. */
  readonly repeats?: boolean;
  /** Whether it is the port of a `BroadcastChannel`. */
  readonly broadcasts?: boolean;
}

/** A connection's handle, given its socket or the async resource that an HTTP agent creates when it reuses it. */
export function connectionOf(holder: object): Resource | undefined {
  const { _handle, handle = _handle } = holder as Partial<
    Record<'handle' | '_handle', Resource & { _parent?: Resource }>
  >;
  // A TLS handle wraps the TCP handle, which is its `_parent`.
  return handle?._parent ?? handle;
}

/** Whether an async resource stands for a connection that an HTTP agent has given to another request. */
export function isReuse(type: string, resource: object): boolean {
  return /^(TCP|TLS|PIPE)WRAP$/.test(type) && Object.hasOwn(resource, 'handle');
}

/** Whether an object is a Node timer. Timers with the same delay all refer to each other, in a linked list. */
export function isTimer(object: object): boolean {
  return Object.hasOwn(object, '_idleNext');
}

/** Whether a handle is open, and would keep the process alive. */
export function isOpen({ kind, resource }: Handle): boolean {
  if (resource._destroyed || !resource.hasRef?.()) return false;
  if (kind !== 'socket') return true;
  // Node opens the standard streams for whoever uses them first.
  const { fd = -1 } = resource;
  if (fd >= 0 && fd <= 2) return false;
  // A connection that an HTTP server keeps alive between requests is the client's to end.
  const { destroyed, server, parser, _httpMessage: response } = wrapperOf(resource);
  return !destroyed && !(server && parser && !response);
}

/** Whether a handle is a timer that has fired or was cleared. Unlike `isOpen`, this is safe inside an async hook. */
export function isOver({ resource }: Handle): boolean {
  return !!resource._destroyed;
}

/** Whether `end()` or `kill()` has been called on a handle's socket or process, which may take a while to close. */
export function isClosing({ resource }: Handle): boolean {
  const { writableEnded, killed } = wrapperOf(resource);
  return !!writableEnded || !!killed;
}

/** Whether `part` is a connection that the server `whole` accepted, or a standard stream of the process `whole`. */
export function isPartOf(part: Handle, whole: Handle): boolean {
  const [inner, outer] = [wrapperOf(part.resource), wrapperOf(whole.resource)];
  return inner.server === outer || (whole.kind === 'process' && !!outer.stdio?.includes(inner));
}

/** Describes a handle for an error message, such as "a timer of 50 ms". */
export function describeHandle({ kind, resource, repeats, broadcasts }: Handle): string {
  if (kind === 'timer')
    return `${repeats || resource._repeat ? 'an interval' : 'a timer'} of ${resource._idleTimeout} ms`;
  if (kind === 'watcher') return 'a file watcher';
  if (kind === 'port') return broadcasts ? 'a broadcast channel' : 'a message port';
  if (kind === 'worker') return 'a worker thread';
  if (kind === 'process')
    return `a child process (${wrapperOf(resource).spawnfile}, pid ${resource.pid})`;
  const [near, far]: [Address, Address] = [{}, {}];
  resource.getsockname?.(near);
  resource.getpeername?.(far);
  if (far.port)
    return `a socket ${wrapperOf(resource).server ? 'from' : 'to'} ${far.address}:${far.port}`;
  return near.port ? `a ${kind} on port ${near.port}` : `a ${kind}`;
}

function wrapperOf(resource: Resource): Wrapper {
  const key = Object.getOwnPropertySymbols(resource).find(
    ({ description }) => description === 'owner_symbol',
  );
  return (key && (resource as Record<symbol, Wrapper | undefined>)[key]) ?? {};
}
