import {
  allOf,
  bean,
  Component,
  createContext,
  lazy,
  Lookup,
  optional,
  property,
  type Dependency,
} from 'beanbed';
import { mockBean, spyBean, verifyWiring, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { Checkout, failure, Gateway, shop } from '../../support/kit.js';

const needing = (name: string, ...inject: Dependency[]) =>
  bean(name, { factory: () => ({}), inject });
const withoutSources = (text: string) => text.replace(/ {2}\S+:\d+$/gm, '').split('\n');

describe('describe()', () => {
  test('gives each bean as data, and what was left out', async () => {
    const config = [
      bean(Gateway, {
        name: ['card', 'main'],
        factory: () => ({ charge: String }),
        lazy: true,
        primary: true,
        description: 'Takes cards',
      }),
      bean('live', { value: 1, profile: 'live' }),
      needing('till', lazy(Gateway)),
    ];
    await using context = await createContext({ config, profiles: ['eu'] });
    const source = expect.stringMatching(/^test\/container\/wiring\/wiring\.suite\.ts:\d+$/);
    expect(JSON.parse(JSON.stringify(context.describe()))).toMatchObject({
      profiles: ['eu'],
      beans: [
        {
          name: 'card',
          aliases: ['main'],
          type: 'Gateway',
          scope: 'singleton',
          lazy: true,
          primary: true,
          description: 'Takes cards',
          origin: 'a factory',
          source,
          created: false,
        },
        {
          name: 'till',
          created: true,
          dependencies: [
            {
              place: 'argument 0',
              kind: 'bean',
              wants: 'Gateway',
              beans: ['card'],
              deferred: 'lazy',
            },
          ],
        },
      ],
      leftOut: [{ name: 'live', source, reason: expect.stringContaining('profile "live"') }],
    });
    expect(context.describe().toText()).toMatch(/Left out\n {2}live: .*profile "live"/);
  });

  test('shows mocks, spies, automatic mocks and inherited beans', async () => {
    const options = {
      shared: { config: [needing('db')] },
      config: [Checkout, needing('mailer')],
      autoMock: mockBean,
      fixtures: { spy: spyBean(Checkout), mock: mockBean('mailer') },
    };
    const wiring = await withContext(options, ({ context }) => context.describe());
    expect(Object.fromEntries(wiring.beans.map((each) => [each.name, each]))).toMatchObject({
      checkout: { inherited: false, override: { spiedBy: ['spy'] } },
      mailer: { override: { replacedBy: 'mock', automatic: false } },
      gateway: { override: { automatic: true } },
      db: { inherited: true, override: undefined },
    });
    for (const mark of ['spied by spy', 'replaced by mock', 'autoMock']) {
      expect(wiring.toText()).toContain(mark);
      expect(wiring.toMermaid()).toContain(mark);
    }
  });

  test("never shows a property's value or default", async () => {
    const config = [
      needing('db', property('${db.password}'), property('x-secret-${a:${b:secret}}')),
    ];
    const wiring = await verifyWiring({ config, properties: { 'db.password': 'secret' } });
    expect(wiring.beans[0]!.dependencies.map(({ wants }) => wants)).toEqual([
      'db.password',
      'a, b',
    ]);
    expect(JSON.stringify(wiring) + wiring.toText() + wiring.toMermaid()).not.toContain('secret');
  });
});

describe('the text tree', () => {
  test('spells out each bean once, and ends at cycles', async () => {
    const config = [
      needing('app', 'a', 'b', optional('c'), allOf(Gateway)),
      needing('a', 'b'),
      needing('b', lazy('a')),
      needing('loop', lazy('loop')),
    ];
    await using context = await createContext({ config });
    expect(withoutSources(String(context.describe()))).toEqual([
      '4 beans (no active profiles)',
      '',
      'app [a factory]',
      '├─ argument 0: a [a factory]',
      '│  └─ argument 0: b [a factory]',
      '│     └─ argument 0 (lazy): a (cycle)',
      '├─ argument 1: b (see above)',
      '├─ argument 2: c (none)',
      '└─ argument 3: Gateway (none)',
      'loop [a factory]',
      '└─ argument 0 (lazy): loop (cycle)',
    ]);
  });

  test('shows a chain of 10,000 beans in short lines', async () => {
    const config = Array.from({ length: 10_000 }, (_, n) =>
      needing(`n${n}`, ...(n > 0 ? [`n${n - 1}`] : [])),
    );
    await using context = await createContext({ config, lazy: true });
    const lines = withoutSources(context.describe().toText());
    expect(lines.filter((line) => line.includes('[a factory'))).toHaveLength(10_000);
    expect(lines.length).toBeLessThan(11_000);
    expect(lines.filter((line) => line.length > 100)).toEqual([]);
  }, 30_000);

  test('keeps a name with a line break on one line', async () => {
    const wiring = await verifyWiring({ config: [needing('a\nb\r')] });
    expect(wiring.toText()).toContain('a\\nb\\u000d [');
  });
});

describe('the Mermaid chart', () => {
  test('has an arrow for each pair, dotted where the bean is fetched later', async () => {
    const wiring = await verifyWiring({
      config: [needing('end', 'b', 'b'), needing('b', lazy('end'))],
    });
    expect(wiring.toMermaid().split('\n  ')).toEqual([
      'flowchart LR',
      'b0["end"]',
      'b1["b"]',
      'b0 --> b1',
      'b1 -.->|lazy| b0',
    ]);
  });

  test('escapes every name', async () => {
    const names = [
      'a"] --> x["',
      'two\nlines',
      '#35;',
      '<b>&amp;',
      '`*code*`',
      '%%{init: {}}%%',
      'direction TB',
      'größe 😀',
    ];
    const chart = (await verifyWiring({ config: names.map((name) => needing(name)) })).toMermaid();
    const labels = chart
      .split('\n')
      .slice(1)
      .map((line) => /^ {2}b\d+\["((?:[\p{L}\d ]|#\d+;)+)"\]$/u.exec(line)?.[1]);
    expect(
      labels.map((label) => label?.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(+code))),
    ).toEqual(names);
    expect(chart).not.toContain('direction TB');
  });
});

describe('verifyWiring', () => {
  test('constructs nothing, shared beans included', async () => {
    const { log, config } = shop();
    const wiring = await verifyWiring({ shared: { config }, config: [needing('app', Checkout)] });
    expect(wiring.beans.map(({ name }) => name)).toContain('cardGateway');
    expect(wiring.beans.filter(({ created }) => created)).toEqual([]);
    expect(log).toEqual([]);
  });

  test('reports together the faults that start-up would not meet', async () => {
    @Component()
    class Till {
      @Lookup('drawer')
      open() {}
    }
    const config = [
      Till,
      bean(Checkout, { lazy: true }),
      bean('job', { factory: () => ({}), scope: 'prototype', inject: [property('${job.size}')] }),
      needing('report', lazy('printer')),
    ];
    await (await createContext({ config })).close();
    const error = await failure(() => verifyWiring({ config }));
    expect(error.problems).toHaveLength(4);
    for (const missing of ['drawer', 'Gateway', 'job.size', 'printer'])
      expect(error.message).toContain(missing);
  });

  test('follows profiles and overrides', async () => {
    const config = [Checkout, bean(Gateway, { profile: 'live', value: { charge: String } })];
    expect((await failure(() => verifyWiring({ config }))).code).toBe('NO_SUCH_BEAN');
    expect((await verifyWiring({ config, profiles: ['live'] })).leftOut).toEqual([]);
    expect(
      (await verifyWiring({ config, fixtures: { gateway: mockBean(Gateway) } })).leftOut,
    ).toHaveLength(1);
  });
});

describe('a description for a snapshot', () => {
  const describing = () =>
    verifyWiring({
      config: [
        bean('main', { value: 1 }),
        bean('spare', { value: 2, fallback: true }),
        bean('live', { value: 3, profile: 'live' }),
      ],
    });

  test('keeps files and drops lines, in a copy', async () => {
    const full = await describing();
    const stable = full.withoutLines();
    expect([...stable.beans, ...stable.leftOut].map(({ source }) => source)).toEqual(
      Array(3).fill('test/container/wiring/wiring.suite.ts'),
    );
    expect(stable.toText()).toBe(full.toText().replace(/:\d+$/gm, ''));
    expect(stable.toMermaid()).toBe(full.toMermaid());
    expect(Object.keys(stable)).toEqual(['profiles', 'beans', 'leftOut']);
    expect(full.beans[0]!.source).toMatch(/:\d+$/);
  });

  test('marks a fallback bean, and no other', async () => {
    const description = await describing();
    expect(description.beans.map((one) => 'fallback' in one)).toEqual([false, true]);
    expect(description.toText()).toMatch(/^spare \[.*fallback/m);
    expect(description.toMermaid()).toContain('"spare<br>fallback"');
  });
});

test('verifyWiring closes a shared bean that a properties function has fetched', async () => {
  const closed: string[] = [];
  const server = bean('server', { factory: () => ({ close: () => closed.push('server') }) });
  await verifyWiring({
    shared: { config: [server] },
    properties: async ({ parent }) => ({ fetched: !!(await parent!.getBeanAsync('server')) }),
  });
  expect(closed).toEqual(['server']);
});
