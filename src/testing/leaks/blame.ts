// Settles whose an open handle is, where the stack could not tell.
import { classOf, lineageOf } from '../../container/definition/key.js';
import { loadSyntaxParser } from '../../support/syntax-tree.js';
import { isWrittenInBean } from './callbacks.js';
import { isOpen } from './handles.js';
import { heldBy } from './held.js';
import { Inspector } from './inspector.js';
import { hasProxy } from './receivers.js';
import type { Tracker, Unclaimed } from './tracker.js';
import type { Account, Opened, Owner } from './trails.js';

type Beans = readonly (readonly [object, Owner | null])[];

/** Gives an account the open handles of its beans' callbacks, and takes off it those that a parent's beans keep. */
export async function settleBlame(tracker: Tracker, account: Account): Promise<void> {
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

/** The bean in whose code a callback is written, if only one context has a bean with that code. */
function authorOf(
  { callback, frames, trail }: Unclaimed,
  beans: Beans,
  inspector: Inspector,
): Owner | undefined {
  const authors = beans.filter(([bean]) => isWrittenInBean(callback, bean, inspector));
  const [first] = authors;
  if (!first) return undefined;
  // An instance of that class which is no bean here, such as the test's own, may be at work.
  const names = hasProxy(first[0])
    ? []
    : lineageOf(classOf(first[0]) ?? class {}).map(({ name }) => name);
  const isOnOther =
    callback.getMethodName() !== null ||
    frames.some((it) => it.isConstructor() || names.includes(it.getTypeName()!));
  if (!trail && (isOnOther || isWrittenInBean(frames.at(-1)!, first[0], inspector)))
    return undefined;
  const owners = authors.map(([, owner]) => owner);
  const ofClient = trail?.client && owners.find((it) => it?.account === trail.client);
  if (owners.some((it) => !it || it.account.isParent)) return undefined;
  if (trail?.client) return ofClient ?? undefined;
  return owners.every((it) => it!.account === first[1]!.account) ? first[1]! : undefined;
}

function keptByParents(
  handles: readonly Opened[],
  beans: Beans,
  inspector: Inspector,
): Set<object> {
  // What a bean opens itself and then hands to a parent's bean is still its own.
  const wanted = new Set(
    handles.filter((it) => !it.isDirect && isOpen(it)).map((it) => it.resource),
  );
  if (wanted.size === 0) return wanted;
  const isParents = ([, owner]: Beans[number]): boolean => !!owner?.account.isParent;
  const ofTests = new Set(beans.filter((it) => !isParents(it)).map(([bean]) => bean));
  const roots = beans.filter(isParents).map(([bean]) => bean);
  return heldBy(roots, wanted, (object) => ofTests.has(object), inspector);
}
