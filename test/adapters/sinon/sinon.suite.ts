import { bean, token } from 'beanbed';
import { mockBean, sandbox, spyBean } from 'beanbed/sinon';
import sinon from 'sinon';
import { contextTest, mockBean as runnerMock, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, shop, thrownBy } from '../../support/kit.js';

interface Api {
  call(...args: unknown[]): unknown;
  inspect(id: number): string;
}
const Api = token<Api>('Api');

describe("Sinon's mockBean", () => {
  const shopTest = contextTest({
    config: [Checkout],
    fixtures: { checkout: Checkout, gateway: mockBean(Gateway), box: sandbox() },
  });

  shopTest('works with sinon.assert, which names the method', ({ checkout, gateway }) => {
    gateway.charge.withArgs(5).returns('paid');
    expect([checkout.pay(5), checkout.pay(6)]).toEqual(['paid', undefined]);
    sinon.assert.calledWithExactly(gateway.charge, 5);
    sinon.assert.alwaysCalledOn(gateway.charge, gateway);
    expect(() => sinon.assert.notCalled(gateway.charge)).toThrow('expected Gateway.charge to');
  });

  shopTest("keeps its stubs in the test's sandbox", ({ checkout, gateway, box }) => {
    const after = box.stub();
    checkout.pay(1);
    after();
    sinon.assert.callOrder(gateway.charge, after);
    box.resetHistory();
    expect(gateway.charge.callCount).toBe(0);
  });

  test("leaves an ended test's stubs out of the next test's sandbox", async () => {
    const earlier = await withContext({ fixtures: { api: mockBean(Api) } }, ({ api }) => {
      api.call(1);
      return { api };
    });
    await withContext({ fixtures: { box: sandbox() } }, ({ box }) => {
      earlier.api.inspect(2);
      box.resetHistory();
    });
    expect([earlier.api.call.callCount, earlier.api.inspect.callCount]).toEqual([1, 1]);
  });

  test("keeps a sandbox that a test has held away from the next test's stubs", async () => {
    const kept = await withContext({ fixtures: { box: sandbox() } }, ({ box }) => box);
    await withContext({ fixtures: { api: mockBean(Api) } }, ({ api }) => {
      api.call(1);
      kept.resetHistory();
      expect(api.call.callCount).toBe(1);
    });
  });

  test('hands the sandbox the stubs that were used before it was asked for', () => {
    const api = mockBean(Api, { setup: (mock) => [mock.call(1), mock.call(2)] });
    return withContext({ fixtures: { api, box: sandbox() } }, ({ api, box }) => {
      const between = box.stub();
      between();
      api.call(3);
      expect(between.firstCall.calledImmediatelyAfter(api.call.secondCall)).toBe(true);
      expect(api.call.thirdCall.calledImmediatelyAfter(between.firstCall)).toBe(true);
      box.resetHistory();
      expect(api.call.callCount).toBe(0);
    });
  });

  test('serves as autoMock', () =>
    withContext({ config: [Checkout], autoMock: mockBean }, ({ context, mockOf }) => {
      mockOf(Gateway).charge.returns('auto');
      expect(context.getBean(Checkout).pay(1)).toBe('auto');
    }));

  describe('when strict', () => {
    const strictTest = contextTest({ fixtures: { api: mockBean(Api, { strict: true }) } });
    const ways: [string, (stub: sinon.SinonStub) => unknown, unknown][] = [
      ['returns', (stub) => stub.returns(1), 1],
      ['returns(undefined)', (stub) => stub.returns(undefined), undefined],
      ['resolves', (stub) => stub.resolves(2), 2],
      ['resolvesArg', (stub) => stub.resolvesArg(0), 'a'],
      ['callsFake', (stub) => stub.callsFake(() => 3), 3],
      ['withArgs', (stub) => stub.withArgs('a').returns(4), 4],
      ['onFirstCall', (stub) => stub.onFirstCall().returns(5), 5],
      ['yields', (stub) => stub.yields(), 'called back'],
    ];

    strictTest.for(ways)('is overridden by %s', async ([, arrange, expected], { api }) => {
      arrange(api.call);
      expect(await api.call('a', () => 'called back')).toBe(expected);
    });

    strictTest('refuses other arguments, and all calls after a reset', async ({ api }) => {
      api.call.withArgs('a').returns(1);
      expect((await failure(() => api.call('b'))).code).toBe('UNSTUBBED_CALL');
      api.call.reset();
      expect((await failure(() => api.call('a'))).code).toBe('UNSTUBBED_CALL');
    });

    strictTest("is printed and compared by Sinon's assertions", async ({ api }) => {
      const other = await withContext({ fixtures: { api: mockBean(Api) } }, (f) => f.api);
      const spy = sinon.spy();
      spy(api);
      sinon.assert.calledWith(spy, api);
      expect(spy.calledWith(other)).toBe(false);
      expect((await thrownBy(() => sinon.assert.notCalled(spy))).message).toContain('[mock Api]');
      api.inspect.returns('fine');
      expect(api.inspect(1)).toBe('fine');
      sinon.assert.calledOnceWithExactly(api.inspect, 1);
    });
  });
});

describe("Sinon's spyBean", () => {
  const fixtures = { checkout: Checkout, gateway: spyBean(CardGateway) };

  test('runs the real method, except where it is stubbed', () =>
    withContext({ config: shop().config, fixtures }, ({ checkout, gateway }) => {
      gateway.charge.withArgs(9).returns('stubbed');
      expect([checkout.pay(1), checkout.pay(9)]).toEqual(['card 1', 'stubbed']);
      expect(gateway.charged).toBe(1);
      sinon.assert.callOrder(gateway.connect, gateway.charge, gateway.receipt);
      gateway.charge.returns('all');
      gateway.charge.withArgs(2).callThrough();
      expect([checkout.pay(1), checkout.pay(2)]).toEqual(['all', 'card 2']);
    }));

  test('can be asserted on after the context has closed', async () => {
    const { gateway } = await withContext({ config: shop().config, fixtures }, (f) => f);
    sinon.assert.calledOnce(gateway.disconnect);
    expect(gateway.charge(3)).toBe('card 3');
  });
});

describe('sandbox', () => {
  test('is one for each test', async () => {
    const options = { fixtures: { a: sandbox(), b: sandbox() } };
    const first = await withContext(options, (f) => f);
    expect(first.a).toBe(first.b);
    expect(await withContext(options, (f) => f.a === first.a)).toBe(false);
  });

  test('is restored after destroy callbacks, also when the test fails', async () => {
    const host = { name: () => 'real' };
    const seen: string[] = [];
    const config = [bean('user', { factory: () => ({ close: () => seen.push(host.name()) }) })];
    await thrownBy(() =>
      withContext({ config, fixtures: { box: sandbox() } }, ({ box }) => {
        box.stub(host, 'name').returns('stub');
        throw new Error('failed');
      }),
    );
    expect([...seen, host.name()]).toEqual(['stub', 'real']);
  });
});

describe('a mocked class that declares hasAttribute', () => {
  class Widget {
    hasAttribute(_name: string) {
      return false;
    }
  }

  test('records the calls of the test, and not those of a printer', () =>
    withContext({ fixtures: { widget: runnerMock(Widget) } }, async ({ widget }) => {
      widget.hasAttribute.mockReturnValue(true);
      expect(widget.hasAttribute('open')).toBe(true);
      await thrownBy(() => expect([widget]).toHaveLength(0));
      await thrownBy(() => expect(widget).toMatchObject({ missing: 1 }));
      expect(widget.hasAttribute.mock.calls).toEqual([['open']]);
    }));
});
