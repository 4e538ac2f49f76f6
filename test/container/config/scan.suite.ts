import { bean, createContext, scan, Service, type ContextOptions, type ScanOptions } from 'beanbed';
import { describe, expect, test } from '#runner';
import { Audited, Metered } from './fixtures/scan/markers.js';
import { Stranger } from './fixtures/scan/outside/stranger.js';
import * as invoices from './fixtures/scan/shop/billing/invoices.js';
import { Rule } from './fixtures/scan/shop/billing/tax/rules.js';
import { Cart } from './fixtures/scan/shop/cart.js';
import { failure } from '../../support/kit.js';

const { InvoiceService, Mailer, Stubs } = invoices;
const SHOP = 'fixtures/scan/shop';
const ALL = 'defaultMailer,invoiceService,basket';
const shop = (options: ScanOptions = {}) => scan({ basePackages: SHOP, ...options });
const start = (options: ScanOptions = {}, more: ContextOptions = {}) =>
  createContext({ config: [shop(options)], ...more });
const names = async (options?: ScanOptions, more?: ContextOptions) =>
  (await start(options, more)).getBeanNames().join();

describe('where a scan looks', () => {
  test.each<[string, ScanOptions, string]>([
    ['a folder, each class once, and no re-export from outside', {}, ALL],
    ['overlapping folders', { basePackages: [SHOP, `${SHOP}/billing`] }, ALL],
    ['Windows separators', { basePackages: '.\\fixtures\\scan\\shop' }, ALL],
    ['a placeholder', { basePackages: 'fixtures/scan/${area:shop}' }, ALL],
    ['a class', { basePackages: undefined, basePackageClasses: Cart }, ALL],
    ['modules', { basePackages: undefined, modules: [invoices] }, 'defaultMailer,invoiceService'],
    ['resourcePattern', { resourcePattern: ['**/*.ts', '!billing/**', '!index.ts'] }, 'basket'],
  ])('%s', async (_, options, expected) => {
    expect(await names(options)).toBe(expected);
  });

  test('takes the namespace of an index', async () => {
    const modules = { default: { './invoices.js': () => invoices } };
    expect(await names({ basePackages: undefined, modules })).toBe('defaultMailer,invoiceService');
  });

  test('processes a scanned configuration, with each of its scans', async () => {
    expect(await names({ basePackages: 'fixtures/scan/outside' })).toBe(
      `shopConfig,stranger,${ALL},greeting`,
    );
  });

  test.each<[ScanOptions, RegExp]>([
    [{ basePackages: 'fixtures/scan/shopp' }, /no folder .*scan\/shopp.*Did you mean "shop"/],
    [{ basePackages: 'fixtures/scan/broken' }, /broken\/boom.ts failed: no database/],
    [{ basePackageClasses: Mailer }, /which folder Mailer is in/],
    [{ includeFilters: [{ regex: '(' }] }, /includeFilters\[0\] is malformed/],
    [{ includeFilters: [{ aspectj: 'a && b' }] }, /type pattern .* is malformed/],
    [{ includeFilters: [{ annotation: Service() as never }] }, /without parentheses/],
    [{ includeFilters: [{} as never] }, /exactly one of/],
    [{ nameGenerator: () => 1 as never }, /nameGenerator failed on DefaultMailer/],
  ])('refuses %j', async (options, message) => {
    expect((await failure(() => start(options))).message).toMatch(message);
  });
});

describe('scan filters', () => {
  test.each<[NonNullable<ScanOptions['includeFilters']>[number], string]>([
    [{ annotation: Service }, 'invoiceService'],
    [{ annotation: Audited }, 'rule'],
    [{ annotation: Metered }, 'rule,vatRule'],
    [{ assignable: Rule }, 'rule,vatRule'],
    [{ regex: /tax\.Vat/g }, 'vatRule'],
    [{ regex: 'Vat' }, ''],
    [{ aspectj: '..billing..*Service' }, 'invoiceService'],
    [{ aspectj: 'fixtures.scan.shop.*' }, 'basket'],
    [{ aspectj: '*..tax.Rule+' }, 'rule,vatRule'],
    [{ custom: (it) => it.baseClasses[0] === Rule && it.file!.endsWith('rules.ts') }, 'vatRule'],
  ])('%j', async (filter, expected) => {
    expect(await names({ useDefaultFilters: false, includeFilters: [filter] })).toBe(expected);
  });

  test('includes add to the defaults, and exclusion wins', async () => {
    expect(
      await names({
        includeFilters: [{ assignable: Rule }],
        excludeFilters: [{ annotation: Audited }, { annotation: Service }],
      }),
    ).toBe('defaultMailer,vatRule,basket');
  });

  test("names, scopes and laziness give way to a class's own", async () => {
    const context = await start({
      nameGenerator: (it) => it.class.name,
      scopeResolver: () => 'prototype',
      lazyInit: true,
    });
    expect(context.describe().beans.slice(1)).toMatchObject([
      { name: 'InvoiceService', scope: 'prototype', lazy: true },
      { name: 'basket', scope: 'singleton', lazy: false },
    ]);
  });

  test('a missing bean says why the scan did not take it', async () => {
    const context = await start(
      { excludeFilters: [{ annotation: Service }] },
      { excludeFromScan: [Cart] },
    );
    expect(() => context.getBean(Stranger)).toThrow(/outside the scanned folders \(.*shop\)/);
    expect(() => context.getBean(InvoiceService)).toThrow('[0] { annotation: Service }');
    expect(() => context.getBean(Cart)).toThrow('excludeFromScan[0] (Cart)');
    expect(() => context.getBean(Stubs)).toThrow('is a @TestConfiguration');
  });

  test('a scanned default gives way to a later bean, and to a parent', async () => {
    const mailer = bean(Mailer, { value: {} });
    expect(await names({}, { config: [shop(), mailer] })).not.toContain('defaultMailer');
    const parent = await createContext({ config: [mailer] });
    expect((await start({}, { parent })).getBean(Mailer)).toBe(parent.getBean(Mailer));
  });
});

test('a scan finds a class whose decorator is called by a wrapper in another file', async () => {
  await using context = await createContext({ config: [scan('./fixtures/wrapped')] });
  expect(context.getBeanNames()).toEqual(['refund']);
});

test('relativeTo moves the folders and the dotted names', async () => {
  const relativeTo = `${process.cwd()}/test/container/config/fixtures/beans.xml`;
  const names: string[] = [];
  const excludeFilters = [{ custom: ({ name }: { name: string }) => names.push(name) < 0 }];
  await using context = await createContext({
    config: [scan({ relativeTo, basePackages: 'wrapped', excludeFilters })],
  });
  expect([context.getBeanNames(), names]).toEqual([['refund'], ['wrapped.Refund']]);
});
