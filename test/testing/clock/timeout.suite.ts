import { bean } from 'beanbed';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { contextTest, fakeClock } from '#adapter';
import { describe, expect, test } from '#runner';

const realSetTimeout = setTimeout;
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

describe.each([
  ["the runner's", fakeClock],
  ["Sinon's", sinonClock],
])('%s fakeClock after a timeout', (_, make) => {
  const log: string[] = [];
  const close = () => sleep(60_000).then(() => log.push('closed'));
  const timed = contextTest({
    config: [bean('resource', { factory: () => ({ close }) })],
    fixtures: { clock: make({ now: 0 }) },
  });
  const slowStart = timed.with({
    config: [bean('slow', { factory: () => sleep(1000).then(() => ({})) })],
  });

  timed.fails('a test hangs', () => new Promise(() => {}), 100);
  slowStart.fails('a start waits for the clock', () => {}, 100);

  test('has closed both contexts and given real timers back', () => {
    expect(log).toEqual(['closed', 'closed']);
    expect(setTimeout === realSetTimeout).toBe(true);
  });

  timed('is free for the next test', ({ clock }) => expect(clock.now()).toBe(0));
});
