import type { UserEvent } from '@testing-library/user-event';
import { BeanError } from '../../src/support/errors/bean-error.js';
import { globalSingleton } from '../../src/support/symbols.js';
import type { FixtureSetup } from '../../src/testing/fixture.js';
import { keepDriving } from './drive.js';
import { peers } from './peers.js';
import { clockOf } from './timers.js';

const clipboard = globalSingleton<{ users: number; original?: PropertyDescriptor }>(
  'domClipboard',
  () => ({ users: 0 }),
);

/** The descriptor of `page.user`. The user-event session starts lazily, as it replaces `navigator.clipboard`. */
export function userProperty(test: FixtureSetup): PropertyDescriptor {
  let user: UserEvent | undefined;
  let release: (() => void) | undefined;
  let closed = false;
  test.onCleanup(() => {
    closed = true;
    release?.();
  });
  return {
    // Spreading the `dom()` fixture must not throw when user-event is missing.
    enumerable: peers.userEvent?.setup !== undefined,
    configurable: true,
    get(): UserEvent {
      keepDriving();
      if (user) return user;
      if (!peers.userEvent?.setup) throw noUserEvent(test.name);
      release = borrowClipboard();
      user = peers.userEvent.setup({
        document,
        advanceTimers: async (ms) => void (await clockOf('setTimeout')?.tickAsync(ms)),
      });
      if (closed) release();
      return user;
    },
  };
}

function borrowClipboard(): () => void {
  const { navigator } = document.defaultView ?? window;
  if (clipboard.users++ === 0)
    clipboard.original = Reflect.getOwnPropertyDescriptor(navigator, 'clipboard');
  return () => {
    if (--clipboard.users > 0) return;
    if (clipboard.original) Reflect.defineProperty(navigator, 'clipboard', clipboard.original);
    else Reflect.deleteProperty(navigator, 'clipboard');
  };
}

function noUserEvent(fixture: string): BeanError {
  const found = peers.userEvent ? 'an older one is installed' : 'it could not be loaded';
  return new BeanError(
    'MISSING_PEER',
    `${fixture}.user needs @testing-library/user-event 14 or later, but ${found}.\n` +
      `Install it: npm install --save-dev @testing-library/user-event@latest`,
    { cause: peers.userEventError },
  );
}
