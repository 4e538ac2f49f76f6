import { contextTest, mockBean, openContext, spyBean } from '#adapter';
import { afterAll, beforeAll, describe, expect, mocker, test } from '#runner';

class Gateway {
  charge(): string {
    return 'real';
  }
}
class Ledger extends Map {}

// Jest's settings cannot be changed from a test file, so there this shows only that tests keep apart.
const { setConfig, resetConfig } = mocker as Partial<typeof import('vitest').vi>;
setConfig?.({ clearMocks: true, mockReset: true, restoreMocks: true });
afterAll(() => resetConfig?.());

describe("concurrent tests, under Vitest's settings that sweep all mocks", () => {
  const withDoubles = contextTest({
    config: [Gateway],
    fixtures: { gateway: spyBean(Gateway), ledger: mockBean(Ledger) },
  });

  // More tests than may run at once, so that some start while others are running.
  withDoubles.concurrent.for([1, 60, 60, 60, 60, 60, 60])(
    'keep their own calls and stubs (%#)',
    async (ms, { gateway, ledger }) => {
      gateway.charge.mockReturnValue('stub');
      ledger.get(ms);
      await new Promise((resolve) => setTimeout(resolve, ms));
      expect([gateway.charge(), ledger.get.mock.calls]).toEqual(['stub', [[ms]]]);
    },
  );
});

describe('a context that stays open from one test to the next', () => {
  const opening = () => openContext({ config: [Gateway], fixtures: { gateway: spyBean(Gateway) } });
  let open: Awaited<ReturnType<typeof opening>>;
  beforeAll(async () => void (open = await opening()));
  afterAll(() => open.close());

  test.each([1, 2])('is swept where the settings say so (%i)', (turn) => {
    expect(open.gateway.charge()).toBe(setConfig || turn === 1 ? 'real' : 'stub');
    expect(open.gateway.charge).toHaveBeenCalledTimes(setConfig ? 1 : turn);
    open.gateway.charge.mockReturnValue('stub');
  });
});
