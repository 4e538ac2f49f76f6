import { configure, getConfig, queries } from '@testing-library/dom';
import { bean } from 'beanbed';
import { dom, DomRoot } from 'beanbed/dom';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { fakeClock, openContext, withContext, type Fixtures } from '#adapter';
import { afterEach, describe, expect, mocker, test } from '#runner';
import { failure, thrownBy } from '../../support/kit.js';

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** What `dom()` does in every DOM implementation. */
export function describeDom(userAgent: RegExp) {
  afterEach(() => {
    expect(document.body.innerHTML).toBe('');
    expect('jest' in globalThis).toBe(false);
  });

  test('runs in the intended DOM', () => expect(window.navigator.userAgent).toMatch(userAgent));

  test("an event bubbles through Vue's handlers while time stands still", async () => {
    const { createApp, h } = await import('vue');
    await withContext({ fixtures: { page: dom(), clock: fakeClock() } }, async ({ page }) => {
      const heard: string[] = [];
      const on = (name: string) => ({ onClick: () => heard.push(name) });
      const app = createApp({ render: () => h('li', on('row'), h('button', on('button'))) });
      app.mount(page.root);
      await page.user.click(page.getByRole('button'));
      page.getByRole('button').click();
      app.unmount();
      expect(heard).toEqual(['button', 'row', 'button', 'row']);
    });
    expect('_vts' in new Event('click')).toBe(false);
  });

  describe('dom', () => {
    test('attaches the markup, with every query', () =>
      withContext({ fixtures: { page: dom({ html: '<button>Buy</button>' }) } }, ({ page }) => {
        expect(page.root.parentNode).toBe(document.body);
        expect(page.getByRole('button', { name: 'Buy' })).toBe(page.root.firstChild);
        expect(Object.keys(page)).toEqual(expect.arrayContaining(Object.keys(queries)));
      }));

    test('gives beans the root, and removes it after they are destroyed', async () => {
      const attached: boolean[] = [];
      const widget = bean('widget', {
        inject: [DomRoot],
        factory(root) {
          root.textContent = 'Ready';
          return { close: () => attached.push(root.isConnected) };
        },
      });
      const root = await withContext({ config: [widget], fixtures: { page: dom() } }, ({ page }) =>
        page.getByText('Ready'),
      );
      expect([...attached, root.isConnected]).toEqual([true, false]);
    });

    test("replaces the application's own root", () =>
      withContext(
        {
          config: [bean(DomRoot, { factory: () => document.body })],
          fixtures: { page: dom(), root: DomRoot },
        },
        ({ page, root }) => expect(root).toBe(page.root),
      ));

    test('keeps concurrent tests apart', () =>
      withContext({ fixtures: { page: dom({ html: '<p>one</p>' }) } }, (first) =>
        withContext({ fixtures: { page: dom({ html: '<p>two</p>' }) } }, (second) => {
          expect(first.page.getByRole('paragraph').textContent).toBe('one');
          expect(second.page.getByRole('paragraph').textContent).toBe('two');
        }),
      ));

    test('refuses two roots in one test, and leaves neither behind', async () => {
      const error = await failure(() => openContext({ fixtures: { a: dom(), b: dom() } }));
      expect(error.code).toBe('INVALID_OVERRIDE');
    });
  });

  describe.each<[string, Fixtures]>([
    ['real timers', {}],
    ["the runner's clock", { clock: fakeClock() }],
    ["Sinon's clock", { clock: sinonClock() }],
  ])('waiting under %s', (_, clock) => {
    const options = { fixtures: { page: dom({ html: '<p>Loading</p>' }), ...clock } };

    test('findBy finds what chained timers render', () =>
      withContext(options, async ({ page }) => {
        void sleep(30)
          .then(() => sleep(30))
          .then(() => (page.root.firstElementChild!.innerHTML = '<b>Done</b>'));
        const inner = page.within(page.getByRole('paragraph')).findAllByText('Done');
        expect(await inner).toEqual([await page.findByText('Done')]);
      }));

    test('findBy times out with the query and the DOM', () =>
      withContext(options, async ({ page }) => {
        const error = await thrownBy(() => page.findByText('Never', {}, { timeout: 80 }));
        expect(error.message).toMatch(/Unable to find an element with the text: Never[^]*Loading/);
      }));

    test('waitFor retries an async callback and gives its result', () =>
      withContext(options, async ({ page }) => {
        let attempts = 0;
        const result = await page.waitFor(async () => {
          await sleep(20);
          if (++attempts < 3) throw new Error('not yet');
          return attempts;
        });
        expect(result).toBe(3);
      }));

    test('waitFor times out with the last error, or on a callback that hangs', () =>
      withContext(options, async ({ page }) => {
        const messageFor = async (callback: () => unknown, extra = {}) =>
          (await thrownBy(() => page.waitFor(callback, { timeout: 60, ...extra }))).message;
        const refuse = () => Promise.reject(new Error('not yet'));
        expect(await messageFor(refuse)).toMatch(/not yet[^]*Loading/);
        expect(await messageFor(() => new Promise(() => {}))).toContain('Timed out in waitFor');
        expect(await messageFor(refuse, { onTimeout: () => new Error('mine') })).toBe('mine');
      }));

    test('waitFor goes through an asyncWrapper that waits for a timer', async () => {
      const { asyncWrapper } = getConfig();
      configure({ asyncWrapper: async (run) => `wrapped ${await run().finally(() => sleep(0))}` });
      try {
        expect(await withContext(options, ({ page }) => page.waitFor(() => 1))).toBe('wrapped 1');
      } finally {
        configure({ asyncWrapper });
      }
    });
  });

  test.each([fakeClock, sinonClock])('a wait uses only the fake time that it needs (%#)', (make) =>
    withContext({ fixtures: { page: dom(), clock: make({ now: 0 }) } }, async ({ page, clock }) => {
      await page.waitFor(() => true);
      expect(clock.now()).toBe(0);
      setTimeout(() => (page.root.textContent = 'Late'), 1200);
      await thrownBy(() => page.findByText('Late'));
      expect(clock.now()).toBe(1000);
      await page.findByText('Late');
      expect(clock.now()).toBe(1200);
    }),
  );

  test('a wait moves fake timers that the test turned on itself', () =>
    withContext({ fixtures: { page: dom() } }, async ({ page }) => {
      mocker.useFakeTimers();
      try {
        setTimeout(() => (page.root.textContent = 'Late'), 900);
        expect(await page.findByText('Late')).toBe(page.root);
      } finally {
        mocker.useRealTimers();
      }
    }));
}
