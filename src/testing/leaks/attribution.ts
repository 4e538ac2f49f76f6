// Works out which bean the running code belongs to, from the stack trace and the async operations that led to it.
import type { Observed } from '../../container/definition/observer.js';
import { isWrittenIn, sourceOf, type Frame } from '../../support/frames.js';
import type { Handle } from './handles.js';

/** A bean, and the record of open handles of its context. */
export interface Owner {
  readonly bean: Observed;
  readonly account: ContextHandles;
}

/** The handles opened by the beans of one context. `opened` is `undefined` if the context is not checked for leaks. */
export interface ContextHandles {
  readonly opened: Map<object, Opened> | undefined;
  /** Whether the context is the parent of a running test's, which may expose the same instances as its own beans. */
  readonly isParent: boolean;
}

/** Attributes running code to a bean. Each async resource passes its attribution on to those that its callback creates. */
export interface Attribution {
  readonly owner: Owner;
  /** The most recent frame of user code in this chain of calls. */
  readonly line: Frame | undefined;
  /** The code that called the bean from outside, such as the test. */
  readonly caller: Frame | undefined;
  /** If `owner` is in a parent context: the user's callback that it called, which may belong to another bean. */
  readonly callback?: Frame | undefined;
  /** If `owner` is in a parent context: the `ContextHandles` of the bean that called it. */
  readonly client?: ContextHandles | undefined;
}

/** A handle that a bean has opened. */
export interface Opened extends Handle {
  readonly bean: Observed;
  readonly line: Frame | undefined;
  /** Whether the bean's own code opened it, and not a library or a helper object. */
  readonly isDirect: boolean;
  /** When it was opened, in milliseconds of `process.uptime()`. */
  readonly since: number;
}

/** Finds the bean that is a frame's `this`. */
export type OwnerOf = (frame: Frame) => Owner | null | undefined;

/** Whether a frame is in the user's code. */
export const isUsers = (frame: Frame): boolean => sourceOf(frame) === 'user';

/** The attribution for a stack trace. `inherited` is the attribution of the async resource whose callback is running. */
export function attributionOf(
  frames: readonly Frame[],
  inherited: Attribution | undefined,
  ownerOf: OwnerOf,
): Attribution | undefined {
  let owner: Owner | undefined;
  let client: ContextHandles | undefined;
  let [innermost, outermost] = [frames.length, -1];
  for (const [index, frame] of frames.entries()) {
    const found = ownerOf(frame);
    if (!found) continue;
    if (!owner) [owner, innermost] = [found, index];
    outermost = index;
    if (!found.account.isParent) client ??= found.account;
    if (inherited && client) break;
  }
  owner ??= inherited?.owner;
  if (!owner) return undefined;
  const caller = inherited ? inherited.caller : callerOf(frames, outermost);
  const own = frames.findIndex(isUsers);
  const line = frames[own];
  const isCalledBack = line !== undefined && own < innermost;
  // A bean has called back into the test, or into a stub that the test wrote.
  if (isCalledBack && caller && isWrittenIn(line, caller)) return undefined;
  const attribution = { owner, line: line ?? inherited?.line, caller };
  if (!owner.account.isParent) return attribution;
  const earlier = outermost < 0 ? inherited?.callback : undefined;
  client ??= inherited?.owner.account.isParent ? inherited.client : inherited?.owner.account;
  return { ...attribution, client, callback: isCalledBack ? line : earlier };
}

/** Cuts a stack trace at `runAsBean` or at the first async frame. The inherited attribution covers the callers beyond. */
export function ownCalls(frames: readonly Frame[]): readonly Frame[] {
  const end = frames.findIndex(
    (frame) =>
      frame.isAsync() || (frame.getFunctionName() === 'runAsBean' && sourceOf(frame) === 'beanbed'),
  );
  return end < 0 ? frames : frames.slice(0, end);
}

/** Whether the innermost frame outside Node is user code whose `this` is a bean, or that runs on no object at all. */
export function isDirect(frames: readonly Frame[], ownerOf: OwnerOf): boolean {
  const beyond = frames.filter((frame) => sourceOf(frame) !== 'node');
  const library = beyond.findIndex((frame) => !isUsers(frame));
  if (library === 0 || beyond.length === 0) return false;
  const method = beyond
    .slice(0, library < 0 ? undefined : library)
    .find((it) => it.getTypeName() !== null);
  return !method || !!ownerOf(method);
}

function callerOf(frames: readonly Frame[], bean: number): Frame | undefined {
  const caller = frames.slice(bean + 1).findLast(isUsers);
  // If the bean is defined inside the test's function, its helper functions cannot be told from the test's.
  return caller && !isWrittenIn(frames[bean]!, caller) ? caller : undefined;
}
