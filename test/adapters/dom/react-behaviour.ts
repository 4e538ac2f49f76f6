import { act, cleanup, getConfig, render, screen, waitFor } from '@testing-library/react';
import { userEvent } from '@testing-library/user-event';
import { bean } from 'beanbed';
import { dom, DomRoot } from 'beanbed/dom';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { createElement as h, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { fakeClock, withContext, type Fixtures } from '#adapter';
import { afterEach, beforeEach, describe, expect, mocker, test } from '#runner';
import { thrownBy } from '../../support/kit.js';

const realTimeout = setTimeout;
const firstFrame = (error: Error) => error.stack!.split('\n').find((line) => /^\s+at /.test(line));

function Search({ delay = 300 }) {
  const [text, setText] = useState('');
  const [shown, setShown] = useState('');
  useEffect(() => {
    const timer = setTimeout(() => setShown(text), delay);
    return () => clearTimeout(timer);
  }, [text]);
  const input = h('input', { onChange: (event) => setText(event.target.value) });
  return h('div', null, input, shown && h('p', null, `Found ${shown}`));
}

function Countdown() {
  const [left, setLeft] = useState(5);
  useEffect(() => {
    const timer = setTimeout(() => setLeft(left - 1), 1000);
    return () => clearTimeout(timer);
  }, [left]);
  return h('p', null, `${left} left`);
}

function Leaving({ onLeave }: { onLeave: () => unknown }) {
  useEffect(() => () => void onLeave(), []);
  return h('p', null, 'Here');
}

/** What `dom()` does with React, React Testing Library and user-event. */
export function describeReact() {
  const complaints: unknown[] = [];
  const { asyncWrapper } = getConfig();
  beforeEach(() => {
    Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true });
    for (const level of ['error', 'warn'] as const)
      mocker.spyOn(console, level).mockImplementation((text) => void complaints.push(text));
  });
  afterEach(() => {
    mocker.restoreAllMocks();
    expect(complaints.splice(0)).toEqual([]);
    expect(document.body.innerHTML).toBe('');
    expect(getConfig().asyncWrapper).toBe(asyncWrapper);
    expect(Reflect.get(globalThis, 'IS_REACT_ACT_ENVIRONMENT')).toBe(true);
  });

  test.each(['open', 'closed'] as const)(
    'roots in a shadow root that is %s are unmounted',
    async (mode) => {
      const left: string[] = [];
      await withContext({ fixtures: { page: dom() } }, async ({ page }) => {
        const div = () => document.createElement('div');
        const outer = page.root.appendChild(div()).attachShadow({ mode });
        const containers = {
          element: outer.appendChild(div()),
          nested: outer.appendChild(div()).attachShadow({ mode }),
        };
        for (const [name, container] of Object.entries(containers))
          await act(async () =>
            createRoot(container).render(h(Leaving, { onLeave: () => left.push(name) })),
          );
      });
      expect(left).toEqual(['element', 'nested']);
    },
  );

  describe.each([
    ["the runner's clock, after the page", { page: dom(), clock: fakeClock({ now: 0 }) }],
    ["the runner's clock, before the page", { clock: fakeClock({ now: 0 }), page: dom() }],
    ["Sinon's clock, after the page", { page: dom(), clock: sinonClock({ now: 0 }) }],
    ["Sinon's clock, before the page", { clock: sinonClock({ now: 0 }), page: dom() }],
  ])('under %s', (_, fixtures) => {
    test.each(['page.user', 'setup()', 'advanceTimers', 'direct'])('%s types in no time', (kind) =>
      withContext({ fixtures }, async ({ page, clock }) => {
        render(h(Search), { container: page.root });
        const user = {
          'page.user': () => page.user,
          'setup()': () => userEvent.setup(),
          advanceTimers: () => userEvent.setup({ advanceTimers: (ms) => clock.advance(ms) }),
          direct: () => userEvent,
        }[kind]!();
        await user.type(page.getByRole('textbox'), 'green tea');
        expect([clock.now(), page.queryByRole('paragraph')]).toEqual([0, null]);
        await page.findByText('Found green tea');
        expect(clock.now()).toBe(300);
      }),
    );

    test('a delay between keys passes on the clock', () =>
      withContext({ fixtures }, async ({ page, clock }) => {
        render(h(Search));
        await page.user.setup({ delay: 100 }).keyboard('ab');
        expect(clock.now()).toBe(300);
        await userEvent.setup({ delay: 100 }).keyboard('ab');
        expect(clock.now()).toBe(600);
      }));

    test("Testing Library's own waits move the clock", () =>
      withContext({ fixtures }, async ({ clock }) => {
        render(h(Countdown));
        await screen.findByText('3 left', {}, { timeout: 2500 });
        expect(clock.now()).toBe(2000);
        await waitFor(() => expect(clock.now()).toBeGreaterThan(2200));
        const error = await thrownBy(() => screen.findByText('Never', {}, { timeout: 60 }));
        expect(error.message).toContain('Unable to find');
        expect(error.stack).toContain('react-behaviour');
      }));

    test('advance() renders between timers, in act() or not', () =>
      withContext({ fixtures }, async ({ clock }) => {
        const { container } = render(h(Countdown));
        await clock.advance(3500);
        expect([container.textContent, clock.now()]).toEqual(['2 left', 3500]);
        await act(() => clock.advance(500));
        expect(container.textContent).toBe('1 left');
      }));

    test('an action fails with what a timer threw', () =>
      withContext({ fixtures }, async () => {
        const fail = () => {
          throw new Error('from a timer');
        };
        render(h('button', { onClick: () => setTimeout(fail) }));
        const error = await thrownBy(() => userEvent.click(screen.getByRole('button')));
        expect(error.message).toBe('from a timer');
      }));
  });

  test("real I/O can still end Testing Library's own wait", () =>
    withContext({ fixtures: { page: dom(), clock: sinonClock() } }, async ({ page }) => {
      realTimeout(() => (page.root.textContent = 'Loaded'), 150);
      expect(await screen.findByText('Loaded')).toBe(page.root);
    }));

  describe.each<[string, Fixtures]>([
    ['real timers', {}],
    ['a fake clock', { clock: fakeClock() }],
  ])('on %s', (_, clock) => {
    const fixtures = { page: dom(), ...clock };

    test('page.user types, and its clipboard ends with the test', async () => {
      Reflect.deleteProperty(navigator, 'clipboard');
      await withContext({ fixtures }, async ({ page }) => {
        render(h(Search, { delay: 10 }), { container: page.root });
        await page.user.type(page.getByRole('textbox'), 'tea{Control>}a{/Control}');
        await page.findByText('Found tea');
        await page.user.copy();
        await page.user.keyboard('{End}');
        await page.user.paste();
        await page.findByText('Found teatea');
      });
      expect(Object.hasOwn(navigator, 'clipboard')).toBe(false);
    });

    test('a failed wait points at the line that waited', () =>
      withContext({ fixtures }, async ({ page }) => {
        const soon = { timeout: 20 };
        for (const waitHere of [
          () => page.findByText('Never', {}, soon),
          () => page.within(document.body).findAllByRole('alert', {}, soon),
          () => page.waitFor(() => new Promise(() => {}), soon),
          () => page.waitFor(() => expect(1).toBe(2), soon),
        ])
          expect(firstFrame(await thrownBy(waitHere))).toContain('react-behaviour');
      }));

    test.each(['the root', 'the body', 'a detached element', 'createRoot'])(
      'React in %s unmounts before beans are destroyed',
      async (place) => {
        const log: string[] = [];
        const store = bean('store', {
          inject: [DomRoot],
          factory: (root) => ({ close: () => log.push(`closed, attached: ${root.isConnected}`) }),
        });
        await withContext({ config: [store], fixtures }, ({ page }) => {
          const ui = h(Leaving, { onLeave: () => log.push('unmounted') });
          if (place === 'createRoot') act(() => createRoot(page.root).render(ui));
          else if (place === 'the body') render(ui);
          else
            render(ui, {
              container: place === 'the root' ? page.root : document.createElement('div'),
            });
        });
        expect(log).toEqual(['unmounted', 'closed, attached: true']);
      },
    );
  });

  test.each([fakeClock, sinonClock])(
    'a clock that leaves setTimeout real stands still (%#)',
    (make) => {
      const fixtures = {
        page: dom(),
        clock: make({ now: 0, toFake: ['Date', 'setInterval', 'clearInterval'] }),
      };
      return withContext({ fixtures }, async ({ page, clock }) => {
        render(h(Search, { delay: 10 }));
        await page.user.type(screen.getByRole('textbox'), 'tea');
        await screen.findByText('Found tea');
        let tries = 0;
        await page.waitFor(() => expect(++tries).toBe(3), { interval: 5 });
        expect(clock.now()).toBe(0);
      });
    },
  );

  test('a test unmounts only what it rendered', async () => {
    const log: string[] = [];
    const ui = (name: string) => h(Leaving, { onLeave: () => log.push(name) });
    const options = { fixtures: { page: dom() } };
    render(ui('before'));
    await withContext(options, async (outer) => {
      render(ui('outer root'), { container: outer.page.root });
      render(ui('outer body'));
      await withContext(options, ({ page }) => render(ui('inner'), { container: page.root }));
      expect(log).toEqual(['inner']);
    });
    expect(log).toEqual(['inner', 'outer root', 'outer body']);
    cleanup();
    expect(log.slice(3)).toEqual(['before']);
  });

  test("an effect's clean-up that throws fails the test, and the rest still unmounts", async () => {
    const onLeave = mocker.fn();
    const fail = () => {
      throw new Error('cannot leave');
    };
    const error = await thrownBy(() =>
      withContext({ fixtures: { page: dom() } }, () => {
        render(h(Leaving, { onLeave: fail }));
        render(h(Leaving, { onLeave }));
      }),
    );
    expect(error.message).toContain('cannot leave');
    expect(onLeave).toHaveBeenCalledTimes(1);
  });
}
