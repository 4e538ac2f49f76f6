import type { AsyncHook } from 'node:async_hooks';
import type { Observed } from '../../definition/observer.js';
import { builtin } from '../../support/host.js';
import { isObject } from '../../support/values.js';
import { framesBelow, isWrittenIn, sourceOf, type Frame } from '../frames.js';
import { isOver, KINDS, type Handle } from './handles.js';
import { Receivers } from './receivers.js';

/** A bean, with where its handles go. Those of a context that nobody checks go nowhere. */
export interface Owner {
  readonly bean: Observed;
  readonly account: Account;
}

/** The handles of one test's beans, or of a parent context's. */
export interface Account {
  readonly opened: Map<object, Opened> | undefined;
  /** Whether tests have it for a parent, and so may hand out its beans as theirs. */
  readonly isParent: boolean;
}

/** Whose work some code is. It passes from each async resource to those that its callback makes. */
export interface Trail {
  readonly owner: Owner;
  /** The last of the user's lines on the way here. */
  readonly line: Frame | undefined;
  /** The code that called the bean from outside, such as the test. */
  readonly caller: Frame | undefined;
}

/** A handle that a bean has opened. */
export interface Opened extends Handle {
  readonly bean: Observed;
  readonly line: Frame | undefined;
}

// Promises are many, and one that is made this deep in a library has others above it.
const DEPTH = { handle: 200, other: 24 };
const SWEEP_EVERY = 1024;

/** Follows the work of beans through the process, and notes the handles that it opens. */
export class Tracker {
  /** What went wrong in following, if anything did. The notes are then not complete. */
  failure: unknown;
  private readonly hooks = builtin('async_hooks');
  private readonly trails = new WeakMap<object, Trail | undefined>();
  /** Connections are accepted outside any callback, so they find their server by its id. */
  private readonly servers = new Map<number, Trail>();
  /** `null` is for an object that several tests have, whose handles cannot be told apart. */
  private readonly beans = new Receivers<Owner | null>();
  private readonly hook: AsyncHook;
  private noted = 0;

  constructor() {
    const init = (id: number, type: string, trigger: number, resource: object): void => {
      try {
        this.follow(framesBelow(init, KINDS.has(type) ? DEPTH.handle : DEPTH.other), {
          id,
          type,
          trigger,
          resource,
        });
      } catch (error) {
        // An error in a hook would end the process. A full stack is the application's to report.
        if ((error as Error).name !== 'RangeError') this.failure ??= error;
      }
    };
    this.hook = this.hooks.createHook({ init }).enable();
  }

  stop(): void {
    this.hook.disable();
  }

  /** Calls code as a bean's, whoever has asked for that bean. */
  runAsBean<R>(owner: Owner, code: () => R): R {
    const resource = this.hooks.executionAsyncResource();
    const outer = this.trails.get(resource);
    this.trails.set(resource, { owner, line: undefined, caller: undefined });
    try {
      return code();
    } finally {
      this.trails.set(resource, outer);
    }
  }

  /** Whose work the code is that calls this, if it is a bean's. */
  trailNow(): Trail | undefined {
    const frames = ownCalls(framesBelow(this.trailNow, DEPTH.handle));
    return this.trailOf(frames, this.trails.get(this.hooks.executionAsyncResource()));
  }

  /** Has the calls of an object's methods count as a bean's. An alias stays the first bean's. */
  add(owner: Owner, instance: unknown): void {
    if (!isObject(instance)) return;
    const first = this.beans.get(instance);
    if (first === undefined) this.beans.set(instance, owner);
    else if (first && first.account !== owner.account && !first.account.isParent)
      this.beans.set(instance, null);
  }

  /** Lets go of an account's beans. */
  forget(account: Account): void {
    this.beans.drop((owner) => owner?.account === account);
    for (const [id, { owner }] of this.servers)
      if (owner.account === account) this.servers.delete(id);
  }

  private follow(
    frames: readonly Frame[],
    {
      id,
      type,
      trigger,
      resource,
    }: { id: number; type: string; trigger: number; resource: object },
  ): void {
    const kind = KINDS.get(type);
    const current = this.hooks.executionAsyncResource();
    const inherited =
      this.trails.get(current) ?? (kind === 'socket' ? this.servers.get(trigger) : undefined);
    const trail = this.trailOf(ownCalls(frames), inherited);
    this.trails.set(resource, trail);
    const opened = trail?.owner.account.opened;
    if (!kind || !opened) return;
    const opener = frames.find((frame) => sourceOf(frame) !== 'node');
    if (opener && ['runner', 'beanbed'].includes(sourceOf(opener))) return;
    if (kind === 'server') this.servers.set(id, trail);
    if (++this.noted % SWEEP_EVERY === 0)
      for (const [key, old] of opened) if (isOver(old)) opened.delete(key);
    const above = opener && frames[frames.indexOf(opener) + 1]?.getFunctionName();
    const repeats =
      above === 'window.setInterval' || (above === 'task' && opened.get(current)?.repeats);
    const { owner, line = opener } = trail;
    opened.set(resource, { kind, resource, repeats, bean: owner.bean, line });
  }

  private trailOf(frames: readonly Frame[], inherited: Trail | undefined): Trail | undefined {
    let owner: Owner | undefined;
    let [innermost, outermost] = [frames.length, -1];
    for (const [index, frame] of frames.entries()) {
      const found = this.beans.of(frame);
      if (!found) continue;
      if (!owner) [owner, innermost] = [found, index];
      outermost = index;
      if (inherited) break;
    }
    owner ??= inherited?.owner;
    if (!owner) return undefined;
    const caller = inherited ? inherited.caller : callerOf(frames, outermost);
    const own = frames.findIndex(isUsers);
    const line = frames[own];
    // A bean has called back into the test, or into a stub that the test wrote.
    if (line && caller && own < innermost && isWrittenIn(line, caller)) return undefined;
    return { owner, line: line ?? inherited?.line, caller };
  }
}

const isUsers = (frame: Frame): boolean => sourceOf(frame) === 'user';

/** The frames down to where the container, or the event loop, took over. The trail tells the rest. */
function ownCalls(frames: readonly Frame[]): readonly Frame[] {
  const end = frames.findIndex(
    (frame) =>
      frame.isAsync() || (frame.getFunctionName() === 'runAsBean' && sourceOf(frame) === 'beanbed'),
  );
  return end < 0 ? frames : frames.slice(0, end);
}

function callerOf(frames: readonly Frame[], bean: number): Frame | undefined {
  const caller = frames.slice(bean + 1).findLast(isUsers);
  // Where the bean is written in the test as well, its helpers cannot be told from the test's.
  return caller && !isWrittenIn(frames[bean]!, caller) ? caller : undefined;
}
