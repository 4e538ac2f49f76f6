import type { BoundFunctions, queries, waitForOptions } from '@testing-library/dom';
import { token, type Token } from '../../src/container/definition/key.js';
import { BeanError } from '../../src/support/errors/bean-error.js';
import { checkOptions, is } from '../../src/support/errors/options.js';
import { captureSite } from '../../src/support/errors/site.js';
import { globalSingleton } from '../../src/support/symbols.js';
import { tickerOf } from '../../src/testing/clock/ticker.js';
import { located, type Fixture } from '../../src/testing/fixture.js';
import { requirePeer } from '../../src/support/peers.js';
import { keepDriving, startDriving } from './drive.js';
import { loadPeers } from './peers.js';
import { tickAndRender, unmountBeforeClose } from './react.js';
import { userProperty } from './user.js';
import { waitingIn, within } from './waiting.js';

requirePeer('dom', '@testing-library/dom', 10);

/** The options of `dom`. */
export interface DomOptions {
  /** The markup that the root starts with. It is parsed as HTML, not escaped. */
  html?: string;
}

// This form of the directive stays in the declarations, which must compile without user-event.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore An optional peer. */
type User = import('@testing-library/user-event').UserEvent;

/** One test's part of the document, with Testing Library's queries bound to it. */
export type Dom = BoundFunctions<typeof queries> & {
  /** The element that is attached to the body for this test. */
  root: HTMLElement;
  /** A user-event session on this test's clock. It needs `@testing-library/user-event`. */
  readonly user: User;
  /** Retries `callback` until it stops throwing. Under a fake clock it moves that clock on. */
  waitFor<T>(callback: () => T | Promise<T>, options?: waitForOptions): Promise<T>;
  /** The same queries, bound to another element. */
  within(element: HTMLElement): BoundFunctions<typeof queries>;
};

// The ESM and CommonJS builds must export the same token.
/** The key under which beans receive the test's root element. */
export const DomRoot: Token<HTMLElement> = globalSingleton('domRoot', () =>
  token<HTMLElement>('DomRoot'),
);

/** Gives the test its own element in the document, from before its beans start until they are destroyed. */
export function dom(options: DomOptions = {}): Fixture<Dom> {
  checkOptions('dom()', options, { html: is.string });
  const { html = '' } = options;
  return located(captureSite(dom), (test) => {
    if (typeof document === 'undefined') throw noDom(test.name);
    const root = document.createElement('div');
    test.onCleanup(() => root.remove());
    document.body.append(root);
    root.innerHTML = html;
    test.replace(DomRoot, { value: root });
    test.onCleanup(startDriving());
    unmountBeforeClose(test, root);
    tickerOf(test).tick = tickAndRender;
    const page = (): Dom => {
      keepDriving();
      const members: Omit<Dom, 'user'> = {
        ...within(root),
        root,
        within,
        waitFor: waitingIn(root),
      };
      return Object.defineProperty(members, 'user', userProperty(test)) as Dom;
    };
    return loadPeers()?.then(() => page) ?? page;
  });
}

function noDom(fixture: string): BeanError {
  return new BeanError(
    'NO_DOM',
    `The fixture "${fixture}" needs a DOM, but this test has no document.\n` +
      `Vitest: set test.environment to "jsdom" or "happy-dom", or start the file with the comment "@vitest-environment jsdom".\n` +
      `Jest: set testEnvironment to "jsdom" (install jest-environment-jsdom), or start the file with the docblock "@jest-environment jsdom".`,
  );
}
