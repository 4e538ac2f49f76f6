// Tells from the stack, and from the work that led to it, whose code is running.
import type { Observed } from '../../container/definition/observer.js';
import { isWrittenIn, sourceOf, type Frame } from '../../support/frames.js';
import type { Handle } from './handles.js';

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
  /** For a parent's bean: the user's callback that it has run on the way here, which may be another bean's. */
  readonly callback?: Frame | undefined;
  /** For a parent's bean: the account of the bean that called it. */
  readonly client?: Account | undefined;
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

/** Gives the bean that a frame is a call on. */
export type OwnerOf = (frame: Frame) => Owner | null | undefined;

/** Whether a frame is in the user's code. */
export const isUsers = (frame: Frame): boolean => sourceOf(frame) === 'user';

/** The trail of the code with some frames, which runs as part of the work of `inherited`. */
export function trailOf(
  frames: readonly Frame[],
  inherited: Trail | undefined,
  ownerOf: OwnerOf,
): Trail | undefined {
  let owner: Owner | undefined;
  let client: Account | undefined;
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
  const trail = { owner, line: line ?? inherited?.line, caller };
  if (!owner.account.isParent) return trail;
  const earlier = outermost < 0 ? inherited?.callback : undefined;
  client ??= inherited?.owner.account.isParent ? inherited.client : inherited?.owner.account;
  return { ...trail, client, callback: isCalledBack ? line : earlier };
}

/** The frames down to where the container, or the event loop, took over. The trail tells the rest. */
export function ownCalls(frames: readonly Frame[]): readonly Frame[] {
  const end = frames.findIndex(
    (frame) =>
      frame.isAsync() || (frame.getFunctionName() === 'runAsBean' && sourceOf(frame) === 'beanbed'),
  );
  return end < 0 ? frames : frames.slice(0, end);
}

/** Whether the innermost code beyond Node's is the user's, and runs on a bean or on no object. */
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
  // Where the bean is written in the test as well, its helpers cannot be told from the test's.
  return caller && !isWrittenIn(frames[bean]!, caller) ? caller : undefined;
}
