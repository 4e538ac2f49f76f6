// React support for `dom()`: renders between fake timers, and unmounts a test's roots before its beans close.
import { getConfig } from '@testing-library/dom';
import { globalSingleton } from '../../src/support/symbols.js';
import type { FakeTimers } from '../../src/testing/clock/fake-timers.js';
import type { FixtureSetup } from '../../src/testing/fixture.js';
import { isDriving } from './drive.js';
import { loadReactDom, outsideAct, peers, usesReact } from './peers.js';
import { noteShadowRoots, treesFrom } from './shadow-roots.js';
import { nextTimer } from './timers.js';

type Container = Element | ShadowRoot;

interface Page {
  readonly root: HTMLElement;
  /** The containers that had a React root before the test, and so are not its own. */
  readonly inherited: ReadonlySet<Container>;
}

const openPages = globalSingleton('domPages', () => new Set<Page>());

/** Moves a clock one timer at a time, each in `act()`, so that an effect can set the next timer. */
export async function tickAndRender(clock: FakeTimers, ms: number): Promise<unknown> {
  // React needs no act() during a Testing Library wait or a user action, and overlapping act() calls confuse it.
  if (isDriving() || !usesReact()) return clock.tickAsync(ms);
  const untilNext = (): number => Math.max((nextTimer(clock)?.callAt ?? Infinity) - clock.now, 0);
  const errors: unknown[] = [];
  let left = ms;
  do {
    const step = Math.min(untilNext(), left);
    left -= step;
    // As without React, a timer that throws does not stop the clock.
    await getConfig().unstable_advanceTimersWrapper(() =>
      clock.tickAsync(step).catch((error: unknown) => errors.push(error)),
    );
  } while (left > 0);
  if (errors.length > 0) throw errors[0];
}

/** Unmounts the test's React roots before the context closes, so that effect clean-ups can still use beans. */
export function unmountBeforeClose(test: FixtureSetup, root: HTMLElement): void {
  const page = { root, inherited: new Set(containersIn(document.documentElement)) };
  openPages.add(page);
  test.onCleanup(noteShadowRoots());
  test.beforeClose(() => {
    openPages.delete(page);
    const errors: unknown[] = [];
    const own = containersOf(page);
    // cleanup() unmounts all that React Testing Library has rendered, for whichever test.
    if (openPages.size === 0 && page.inherited.size === 0) cleanUp(root, own.length, errors);
    const finish = (): void => {
      for (const container of own) attempt(() => unmount(container, root), errors);
      if (errors.length > 0) throw errors[0];
    };
    return peers.reactDom || !own.some(fiberRootOf) ? finish() : loadReactDom().then(finish);
  });
}

function containersOf({ root, inherited }: Page): Container[] {
  // render() adds a bare div to the body. One that a concurrent test may own is left for that test.
  const rendered = Array.from(document.body.children).filter(
    (element) =>
      element.localName === 'div' &&
      !element.hasAttributes() &&
      element !== root &&
      fiberRootOf(element) &&
      !inherited.has(element) &&
      [...openPages].every((other) => other.root !== element && other.inherited.has(element)),
  );
  return [...containersIn(root), ...rendered];
}

function cleanUp(root: HTMLElement, roots: number, errors: unknown[]): void {
  const { cleanup } = peers;
  if (!cleanup) return;
  const parent = root.parentNode;
  // cleanup() stops when an effect's clean-up throws, and resumes from there when called again.
  for (let tries = 0; tries <= roots; tries++) if (attempt(cleanup, errors)) break;
  // cleanup() also detaches its containers, but the root must stay in the document until the beans are destroyed.
  if (!root.parentNode) parent?.append(root);
}

function attempt(step: () => void, errors: unknown[]): boolean {
  try {
    step();
    return true;
  } catch (error) {
    errors.push(error);
    return false;
  }
}

function containersIn(top: Element): Container[] {
  return treesFrom(top).filter(fiberRootOf);
}

// React has no public API to get a container's root. If these private names change, unmounting relies on React
// Testing Library's cleanup() alone.
function fiberRootOf(element: Container): unknown {
  const key = Object.keys(element).find((name) => name.startsWith('__reactContainer$'));
  return key && (Reflect.get(element, key) as { stateNode?: unknown } | null)?.stateNode;
}

function unmount(container: Container, root: HTMLElement): void {
  const _internalRoot = fiberRootOf(container);
  if (!_internalRoot || !peers.reactDom) return;
  const spare = peers.reactDom.createRoot(document.createElement('div'));
  const run = (): void => spare.unmount.call({ _internalRoot });
  try {
    // In act(), React throws what an effect's clean-up threw instead of only reporting it.
    if (peers.cleanup) getConfig().eventWrapper(run);
    else outsideAct(run);
  } finally {
    if (container !== root && container.parentNode === document.body)
      document.body.removeChild(container);
  }
}
