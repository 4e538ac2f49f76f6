// Decides which bean owns an open handle, in the cases where the stack trace could not tell.
import { classOf, lineageOf } from '../../container/definition/key.js';
import { loadSyntaxParser } from '../../support/syntax-tree.js';
import { isWrittenInBean } from './callbacks.js';
import { isOpen } from './handles.js';
import { heldBy } from './held.js';
import { Inspector } from './inspector.js';
import { hasProxy } from './receivers.js';
import type { Tracker, Unclaimed } from './tracker.js';
import type { ContextHandles, Opened, Owner } from './attribution.js';

type Beans = readonly (readonly [object, Owner | null])[];

/**
 * Corrects a test's list of open handles: adds those opened by callbacks written in its beans, and removes those
 * that a parent context's beans hold, such as a shared pool's sockets.
 */
export async function resolveOwners(tracker: Tracker, account: ContextHandles): Promise<void> {
  const opened = account.opened!;
  const unclaimed = [...tracker.unclaimed.values()].filter(isOpen);
  if (unclaimed.length > 0) await loadSyntaxParser();
  const beans = tracker.instances();
  const inspector = new Inspector();
  try {
    for (const handle of unclaimed) {
      const owner = authorOf(handle, beans, inspector);
      if (owner?.account !== account) continue;
      tracker.unclaimed.delete(handle.resource);
      opened.set(handle.resource, { ...handle, bean: owner.bean });
    }
    for (const resource of keptByParents([...opened.values()], beans, inspector))
      opened.delete(resource);
  } finally {
    inspector.close();
  }
}

/** The bean whose source contains the callback that opened a handle, or `undefined` if its context is ambiguous. */
function authorOf(
  { callback, frames, attribution }: Unclaimed,
  beans: Beans,
  inspector: Inspector,
): Owner | undefined {
  const authors = beans.filter(([bean]) => isWrittenInBean(callback, bean, inspector));
  const [first] = authors;
  if (!first) return undefined;
  // The callback may belong to an instance of the same class that is not a bean, such as one that the test created.
  const names = hasProxy(first[0])
    ? []
    : lineageOf(classOf(first[0]) ?? class {}).map(({ name }) => name);
  const isOnOther =
    callback.getMethodName() !== null ||
    frames.some((it) => it.isConstructor() || names.includes(it.getTypeName()!));
  if (!attribution && (isOnOther || isWrittenInBean(frames.at(-1)!, first[0], inspector)))
    return undefined;
  const owners = authors.map(([, owner]) => owner);
  const ofClient = attribution?.client && owners.find((it) => it?.account === attribution.client);
  if (owners.some((it) => !it || it.account.isParent)) return undefined;
  if (attribution?.client) return ofClient ?? undefined;
  return owners.every((it) => it!.account === first[1]!.account) ? first[1]! : undefined;
}

function keptByParents(
  handles: readonly Opened[],
  beans: Beans,
  inspector: Inspector,
): Set<object> {
  // A handle that a bean opened directly stays that bean's, even if a parent's bean holds a reference to it.
  const wanted = new Set(
    handles.filter((it) => !it.isDirect && isOpen(it)).map((it) => it.resource),
  );
  if (wanted.size === 0) return wanted;
  const isParents = ([, owner]: Beans[number]): boolean => !!owner?.account.isParent;
  const ofTests = new Set(beans.filter((it) => !isParents(it)).map(([bean]) => bean));
  const roots = beans.filter(isParents).map(([bean]) => bean);
  return heldBy(roots, wanted, (object) => ofTests.has(object), inspector);
}
