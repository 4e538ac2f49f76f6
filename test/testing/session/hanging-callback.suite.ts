import { bean, Component, createContext, PostConstruct, PreDestroy } from 'beanbed';
import { withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure, shop } from '../../support/kit.js';

const never = () => new Promise<void>(() => {});

@Component()
class SlowStart {
  @PostConstruct()
  connect() {
    return never();
  }
}

@Component()
class SlowStop {
  @PreDestroy()
  drain() {
    return never();
  }
}

describe('a hanging callback', () => {
  test('at start is named, and what had started is destroyed', async () => {
    const { log, config } = shop();
    const error = await failure(() =>
      createContext({ config: [...config, SlowStart], callbackTimeout: 20 }),
    );
    expect(error.code).toBe('CALLBACK_TIMEOUT');
    expect(error.message).toMatch(/slowStart did not finish .*connect\(\) within 20 ms/);
    expect(log.at(-1)).toBe('gateway disconnected');
  });

  test('at close is named, and the remaining teardown runs', async () => {
    const { log, config } = shop();
    const error = await failure(() =>
      withContext({ config: [...config, SlowStop], callbackTimeout: 20 }, () => {}),
    );
    expect(error).toMatchObject({
      code: 'DESTROY_FAILED',
      problems: [{ code: 'CALLBACK_TIMEOUT' }],
    });
    expect(error.message).toMatch(/slowStop did not finish .*drain\(\) within 20 ms/);
    expect(log.at(-1)).toBe('gateway disconnected');
  });

  test('in a shared context follows the limit of that context', async () => {
    const error = await failure(() =>
      withContext({ shared: { config: [SlowStart], callbackTimeout: 20 } }, () => {}),
    );
    expect(error.code).toBe('CALLBACK_TIMEOUT');
  });

  for (const stage of ['factory', 'initMethod']) {
    test(`has its bean destroyed if the ${stage} finishes after all`, async () => {
      let finish!: () => void;
      let close!: (outcome: string) => void;
      const finished = new Promise<void>((resolve) => (finish = resolve));
      const closed = new Promise<string>((resolve) => (close = resolve));
      const product = { open: () => finished, close: () => close('closed') };
      const late = bean('late', {
        factory: () => (stage === 'factory' ? finished.then(() => product) : product),
        initMethod: 'open',
      });
      const error = await failure(() => createContext({ config: [late], callbackTimeout: 20 }));
      expect(error.code).toBe('CALLBACK_TIMEOUT');
      finish();
      expect(await closed).toBe('closed');
    });
  }

  test('needs a positive limit', async () => {
    expect((await failure(() => createContext({ callbackTimeout: 0 }))).code).toBe(
      'INVALID_OPTION',
    );
  });
});
