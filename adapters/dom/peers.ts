import { configure, getConfig } from '@testing-library/dom';
import type { Options, UserEvent } from '@testing-library/user-event';

/** The optional libraries that have been loaded. */
export const peers: {
  userEvent?: { setup?(options: Options): UserEvent };
  /** Why user-event did not load. */
  userEventError?: unknown;
  /** React Testing Library's `cleanup`. */
  cleanup?: () => void;
  reactDom?: typeof import('react-dom/client');
} = {};

const globals = globalThis as Record<string, unknown>;
let loading: Promise<void> | undefined;
let triedUserEvent = false;
let triedReact = false;

/** Runs `work` with React's `act()` warnings turned off. */
export function outsideAct<T>(work: () => T): T {
  const before = globals.IS_REACT_ACT_ENVIRONMENT;
  if (!before) return work();
  globals.IS_REACT_ACT_ENVIRONMENT = false;
  try {
    return work();
  } finally {
    globals.IS_REACT_ACT_ENVIRONMENT = before;
  }
}

/** Whether React Testing Library is loaded, detected by its wrapping of events in `act()`. */
export function usesReact(): boolean {
  let acts = false;
  outsideAct(() =>
    getConfig().eventWrapper(() => void (acts = globals.IS_REACT_ACT_ENVIRONMENT === true)),
  );
  return acts;
}

/** Preloads the optional peers, so that `page.user` and unmounting (before any timer fires) can be synchronous. */
export function loadPeers(): Promise<void> | undefined {
  if (loading || (triedUserEvent && (triedReact || !usesReact()))) return loading;
  return (loading = load().finally(() => (loading = undefined)));
}

async function load(): Promise<void> {
  // After jest.resetModules(), an import gives a copy that the test file does not use.
  const imported = await import('@testing-library/dom');
  const isCopy = imported.getConfig() !== getConfig();
  if (!triedUserEvent) {
    triedUserEvent = true;
    await loadUserEvent();
    if (isCopy) {
      imported.configure({
        asyncWrapper: (work) => getConfig().asyncWrapper(work),
        eventWrapper: (work) => getConfig().eventWrapper(work),
      });
    }
  }
  if (triedReact || !usesReact()) return;
  triedReact = true;
  if (!isCopy) await Promise.all([loadCleanup(), loadReactDom()]);
}

async function loadUserEvent(): Promise<void> {
  // user-event registers hooks on import, for which Jest fails the running test, so hide the hook functions.
  // `dom()` resets the clipboard itself.
  const hooks = ['afterEach', 'afterAll'].filter((name) => typeof globals[name] === 'function');
  const saved = Object.fromEntries(hooks.map((name) => [name, globals[name]]));
  for (const name of hooks) globals[name] = undefined;
  try {
    const module = await import('@testing-library/user-event');
    peers.userEvent = module.userEvent ?? module.default;
  } catch (error) {
    peers.userEventError = error;
  } finally {
    Object.assign(globals, saved);
  }
}

async function loadCleanup(): Promise<void> {
  // In a bundle, `pure.js` is a second copy of React Testing Library, and would overwrite the first one's config.
  const settings = { ...getConfig() };
  try {
    peers.cleanup = (await import('@testing-library/react/pure.js')).cleanup;
  } catch {
    // Not React Testing Library: another library calls act(). Its roots are unmounted through react-dom.
  } finally {
    configure(settings);
  }
}

/** Loads `react-dom/client`, if there is one. */
export async function loadReactDom(): Promise<void> {
  try {
    peers.reactDom = await import('react-dom/client');
  } catch {
    // React 17 has no such file, and its roots are left to React Testing Library.
  }
}
