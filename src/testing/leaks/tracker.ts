import type { AsyncHook } from 'node:async_hooks';
import { builtin } from '../../support/host.js';
import { isObject, type Callable } from '../../support/values.js';
import { framesBelow, sourceOf, type Frame } from '../../support/frames.js';
import { connectionOf, isOver, isReuse, KINDS, type Kind, type Resource } from './handles.js';
import { Receivers } from './receivers.js';
import {
  isDirect,
  isUsers,
  ownCalls,
  attributionOf,
  type ContextHandles,
  type Opened,
  type Owner,
  type OwnerOf,
  type Attribution,
} from './attribution.js';

/**
 * A handle with no known owner yet: it was opened by a user's callback that the test or a parent context's bean
 * called. `resolveOwners` later checks whether that callback belongs to one of the test's beans.
 */
export interface Unclaimed extends Omit<Opened, 'bean'> {
  readonly callback: Frame;
  /** The user's code on the stack, innermost first. */
  readonly frames: readonly Frame[];
  /** The attribution of the parent context's bean that ran the callback, or `undefined` if the test ran it. */
  readonly attribution: Attribution | undefined;
}

// How many stack frames to capture. Fewer for resources other than handles: promises are numerous, and one created
// deeper than this inside a library has other promises above it.
const DEPTH = { handle: 200, other: 24 };
const SWEEP_EVERY = 1024;

/** Uses an async hook to track which bean's code is running, and records the handles that each bean opens. */
export class Tracker {
  /** The first error thrown inside the async hook, if any. The records are then incomplete. */
  failure: unknown;
  readonly unclaimed: Map<object, Unclaimed> = new Map();
  private readonly hooks = builtin('async_hooks');
  private readonly attributions = new WeakMap<object, Attribution | undefined>();
  /**
   * Each server's attribution, by async id. A connection is accepted outside any callback, so it gets its attribution from
   * here.
   */
  private readonly servers = new Map<number, Attribution>();
  /** The owner of each bean instance, or `null` if several tests share the instance and its handles are ambiguous. */
  private readonly beans = new Receivers<Owner | null>();
  private readonly hook: AsyncHook;
  private readonly ownerOf: OwnerOf = (frame) => this.beans.of(frame);
  /** The map in which each handle is recorded. A pooled connection moves when another request reuses it. */
  private readonly places = new WeakMap<object, Map<object, unknown>>();
  private readonly subscriptions: [string, Callable][];
  private noted = 0;

  constructor() {
    const init = (id: number, type: string, trigger: number, resource: object): void => {
      try {
        const reused = isReuse(type, resource) ? connectionOf(resource) : undefined;
        const kind = reused ? 'socket' : KINDS.get(type);
        const frames = framesBelow(init, kind ? DEPTH.handle : DEPTH.other);
        const server = kind === 'socket' ? this.servers.get(trigger) : undefined;
        const attribution = this.attributionOf(frames, server);
        this.attributions.set(resource, attribution);
        if (kind === 'server' && attribution) this.servers.set(id, attribution);
        if (kind) this.note(kind, reused ?? resource, frames, attribution);
      } catch (error) {
        // Throwing from an async hook would end the process. A stack overflow is left for the application to report.
        if ((error as Error).name !== 'RangeError') this.failure ??= error;
      }
    };
    this.hook = this.hooks.createHook({ init }).enable();

    // Async hooks miss it when fetch() reuses a connection, so listen to undici's events for creating and sending.
    const requests = new WeakMap<object, [Frame[], Attribution | undefined]>();
    const made = (message: unknown): void => {
      const frames = framesBelow(made, DEPTH.handle);
      requests.set((message as { request: object }).request, [frames, this.attributionOf(frames)]);
    };
    const sent = (message: unknown): void => {
      const { request, socket } = message as Record<'request' | 'socket', object>;
      const [connection, origin] = [connectionOf(socket), requests.get(request)];
      if (connection && origin) this.note('socket', connection, ...origin);
    };
    this.subscriptions = [
      ['undici:request:create', made],
      ['undici:client:sendHeaders', sent],
    ];
    for (const [name, listener] of this.subscriptions)
      builtin('diagnostics_channel').subscribe(name, listener);
  }

  stop(): void {
    this.hook.disable();
    for (const [name, listener] of this.subscriptions)
      builtin('diagnostics_channel').unsubscribe(name, listener);
  }

  /** Runs `code` and attributes its work to `owner`, or to no bean if that is `undefined`, whoever the caller is. */
  runAsBean<R>(owner: Owner | undefined, code: () => R): R {
    const resource = this.hooks.executionAsyncResource();
    const outer = this.attributions.get(resource);
    this.attributions.set(resource, owner && { owner, line: undefined, caller: undefined });
    try {
      return code();
    } finally {
      this.attributions.set(resource, outer);
    }
  }

  /** The attribution of the calling code, or `undefined` if it is not running for a bean. */
  currentAttribution(): Attribution | undefined {
    return this.attributionOf(framesBelow(this.currentAttribution, DEPTH.handle));
  }

  /** Attributes calls of an instance's methods to a bean. An alias does not replace the first bean as owner. */
  add(owner: Owner, instance: unknown): void {
    if (!isObject(instance)) return;
    const first = this.beans.get(instance);
    if (first === undefined) this.beans.set(instance, owner);
    else if (first && first.account !== owner.account && !first.account.isParent)
      this.beans.set(instance, null);
  }

  /** The beans of all open tests and their parents. */
  instances(): [object, Owner | null][] {
    return this.beans.entries();
  }

  /** Stops tracking one context's beans and servers. */
  forget(account: ContextHandles): void {
    this.beans.drop((owner) => owner?.account === account);
    for (const [id, { owner }] of this.servers)
      if (owner.account === account) this.servers.delete(id);
  }

  private attributionOf(
    frames: readonly Frame[],
    otherwise?: Attribution,
  ): Attribution | undefined {
    const inherited = this.attributions.get(this.hooks.executionAsyncResource()) ?? otherwise;
    return attributionOf(ownCalls(frames), inherited, this.ownerOf);
  }

  private note(
    kind: Kind,
    resource: Resource,
    frames: readonly Frame[],
    attribution: Attribution | undefined,
  ): void {
    this.places.get(resource)?.delete(resource);
    const at = frames.findIndex((frame) => sourceOf(frame) !== 'node');
    const opener = frames[at];
    if (opener && ['runner', 'beanbed'].includes(sourceOf(opener))) return;
    const constructs = (name: string): boolean =>
      frames.slice(0, at < 0 ? undefined : at).some((it) => it.getFunctionName() === name);
    // A worker's own ports end with it.
    if (kind === 'port' && constructs('Worker')) return;

    const own = ownCalls(frames);
    const opened = attribution?.owner.account.opened;
    const callback = opened ? undefined : attribution ? attribution.callback : own.find(isUsers);
    const place = callback ? this.unclaimed : opened;
    if (!place) return;
    if (++this.noted % SWEEP_EVERY === 0)
      for (const [key, old] of place) if (isOver(old)) place.delete(key);
    const above = opener && frames[at + 1]?.getFunctionName();
    const current = this.hooks.executionAsyncResource();
    const handle = {
      kind,
      resource,
      repeats: above === 'window.setInterval' || (above === 'task' && place.get(current)?.repeats),
      broadcasts: kind === 'port' && constructs('BroadcastChannel'),
      line: attribution?.line ?? callback ?? opener,
      isDirect: isDirect(own, this.ownerOf),
      since: process.uptime() * 1000,
    };
    if (callback)
      this.unclaimed.set(resource, {
        ...handle,
        callback,
        frames: own.filter(isUsers),
        attribution,
      });
    else opened!.set(resource, { ...handle, bean: attribution!.owner.bean });
    this.places.set(resource, place);
  }
}
