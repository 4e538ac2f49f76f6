import { Controller, Get, Inject, Injectable, Scope } from '@nestjs/common';
import { ContextIdFactory, ModuleRef, REQUEST } from '@nestjs/core';
import { inModule, inRequest, nestApp, nestModule } from 'beanbed/nest';
import { mockBean, withContext } from '#adapter';
import { afterEach, expect, test } from '#runner';
import { moduleOf } from './support.js';

afterEach(() => ContextIdFactory.apply(undefined as never));

@Injectable()
class Basket {
  constructor(
    @Inject(REQUEST) readonly request: { shopper: string },
    @Inject('PLACE') readonly place: string,
    readonly ref: ModuleRef,
  ) {}
}

const [Till, Kiosk] = ['Till', 'Kiosk'].map((name) =>
  moduleOf(name, { providers: [Basket, { provide: 'PLACE', useValue: name }] }),
);

test.each([false, true])(
  "inRequest() gives one module's copy, as getByRequest does (lazy: %s)",
  async (lazy) => {
    const request = { shopper: 'Ada' };
    const fixtures = {
      till: inRequest(inModule(Till, Basket), request),
      kiosk: inRequest(inModule(Kiosk, Basket), request),
    };
    const options = { config: [nestModule({ imports: [Till, Kiosk] })], lazy, fixtures };
    // One request serves each test of a file.
    for (let run = 0; run < 2; run++) {
      await withContext(options, async ({ till, kiosk }) => {
        expect([till.place, kiosk.place, till.request === request]).toEqual([
          'Till',
          'Kiosk',
          true,
        ]);
        expect(await till.ref.resolve(Basket, ContextIdFactory.getByRequest(request))).toBe(till);
      });
      expect(Reflect.ownKeys(request)).toEqual(['shopper']);
    }
  },
);

test('inRequest() takes no other fixture', () => {
  expect(() => inRequest(mockBean(Basket))).toThrow('or inModule()');
});

test('a durable provider is the one that a served request of its tenant gets', () => {
  const trees = { north: ContextIdFactory.create(), south: ContextIdFactory.create() };
  ContextIdFactory.apply({
    attach: (contextId, { headers }: { headers: { tenant: string } }) => ({
      resolve: ({ isTreeDurable }) => (isTreeDurable ? trees[headers.tenant] : contextId),
      payload: { tenant: headers.tenant },
    }),
  });
  @Injectable({ scope: Scope.REQUEST, durable: true })
  class Schema {
    visits = 0;
    constructor(@Inject(REQUEST) readonly payload: object) {}
  }
  @Controller()
  class Visits {
    constructor(readonly schema: Schema) {}
    @Get() visit() {
      return ++this.schema.visits;
    }
  }
  const of = (tenant: string) => inRequest(Schema, { headers: { tenant } });
  const config = [nestModule({ providers: [Schema], controllers: [Visits] })];
  const fixtures = { app: nestApp(), north: of('north'), again: of('north'), south: of('south') };
  return withContext({ config, fixtures }, async ({ app, north, again, south }) => {
    await (await fetch(await app.getUrl(), { headers: { tenant: 'north' } })).text();
    expect([north.payload, north.visits, south.visits]).toEqual([{ tenant: 'north' }, 1, 0]);
    expect(again).toBe(north);
  });
});
