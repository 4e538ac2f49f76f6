import { A_KEY_OR_SYMBOL, labelOf, type Key } from '../../container/definition/key.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { checkOptions, checkValue, is } from '../../support/errors/options.js';
import { captureSite } from '../../support/errors/site.js';
import { ignore, type Awaitable } from '../../support/values.js';
import type { ActiveWrapper } from '../../container/wiring/graph.js';
import {
  boxThenable,
  located,
  type Fixture,
  type OverrideTarget,
  type InternalSetup,
} from '../fixture.js';

type Wrap<T> = (original: T, use: (bean: T) => Promise<void>) => unknown;

/**
 * Replaces a bean, for the application and the test, with the value that `wrap` passes to `use`. The promise that
 * `use` returns settles after the test's beans are destroyed, but before the original bean is.
 */
export function wrapBean<T>(
  key: Key<T> | symbol,
  wrap: Wrap<T>,
  options: OverrideTarget = {},
): Fixture<T> {
  checkValue('The key of wrapBean()', key, A_KEY_OR_SYMBOL);
  const owner = `wrapBean(${labelOf(key)})`;
  checkValue(`The second argument of ${owner}`, wrap, is.function);
  checkOptions(owner, options, { name: is.name });
  return located(captureSite(wrapBean), (test: InternalSetup) => {
    const open = new Set<ActiveWrapper>();
    const surround = (bean: unknown): Awaitable<ActiveWrapper> => {
      const run = (): Awaitable<ActiveWrapper> => begin(owner, wrap as Wrap<unknown>, bean, open);
      return test.runUntracked ? test.runUntracked(run) : run();
    };
    const { get } = test.intercept(
      key,
      Object.assign((bean: T) => bean, { surround }),
      options,
    );
    // The container never destroys a prototype bean made with its caller's arguments, so end its wrapper here.
    test.onCleanup(() => Promise.all([...open].map((activeWrapper) => activeWrapper.end())));
    return (context) => boxThenable(get(context)) as T;
  });
}

/** Runs `wrap` until it calls `use`. Returns synchronously if `wrap` calls `use` synchronously. */
function begin(
  owner: string,
  wrap: Wrap<unknown>,
  original: unknown,
  open: Set<ActiveWrapper>,
): Awaitable<ActiveWrapper> {
  let activeWrapper: ActiveWrapper | undefined;
  let arrived: (activeWrapper: ActiveWrapper) => void = ignore;
  let state: 'running' | 'returned' = 'running';
  let early = false;
  const misuse = (what: string): BeanError =>
    new BeanError('FIXTURE_FAILED', `The function of ${owner} ${what}`);

  function use(value: unknown): Promise<void> {
    if (activeWrapper ?? state === 'returned')
      throw misuse('called use() twice, or after it had returned. Call it once, and await it.');
    if (value === undefined)
      throw misuse('called use() with nothing. Pass the bean or its replacement.');
    return new Promise((release) => {
      const end = async (): Promise<void> => {
        if (!open.delete(made)) return;
        release();
        await running;
        if (early) throw misuse('ended before the test did. Await or return the promise of use().');
      };
      const made: ActiveWrapper = (activeWrapper = { value, end });
      open.add(made);
      arrived(made);
    });
  }

  const running = (async (): Promise<void> => {
    try {
      await wrap(original, use);
    } finally {
      state = 'returned';
      early = !!activeWrapper && open.has(activeWrapper);
    }
    if (!activeWrapper)
      throw misuse('returned without calling use(). Call use() with the bean to inject.');
  })();
  running.catch(ignore);
  return (
    activeWrapper ??
    new Promise<ActiveWrapper>((resolve, reject) => {
      arrived = resolve;
      running.catch(reject);
    })
  );
}
