import { resolve } from 'node:path';
import { bean, createContext, scan, token } from 'beanbed';
import { xmlConfig } from 'beanbed/xml';
import { mockBean, replaceBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { ShopConfig } from './fixtures/xml/app/config.js';
import { Box, Clock, Desk, Orders, Pool, Report } from './fixtures/xml/classes.js';
import { Rule } from './fixtures/xml/shop/billing/rules.js';
import { failure } from '../../support/kit.js';
import { beans, start } from './support.js';

const POOL = '<bean id="pool" class="Pool" c:url="db"/>';

describe('XML in tests', () => {
  const config = [xmlConfig('fixtures/xml/shop.xml', { classes: [Pool, Orders] })];

  test('a mock takes the place of an XML bean', () =>
    withContext(
      { config, fixtures: { orders: Orders, pool: mockBean(Pool) } },
      ({ orders, pool }) => {
        expect(orders.pool).toBe(pool);
        expect(pool.open).not.toHaveBeenCalled();
      },
    ));

  test('a bean of @ImportResource is replaced by name', () =>
    withContext(
      {
        config: [ShopConfig],
        fixtures: { orders: Orders, pool: replaceBean('pool', { value: new Pool('fake') }) },
      },
      ({ orders }) => expect(orders.where()).toBe('fake'),
    ));

  test('each context has its own beans and properties', async () => {
    const first = await createContext({ config });
    const second = await createContext({ config, properties: { 'db.url': 'disk' } });
    expect([first, second].map((context) => context.getBean(Orders).where())).toEqual([
      'memory',
      'disk',
    ]);
  });

  test('a configuration with @ImportResource knows its folder, and a scan finds it', async () => {
    const context = await createContext({ config: [scan({ basePackageClasses: ShopConfig })] });
    expect(context.getBean(Pool).label).toBe('Café für 5 €');
  });
});

describe('XML bean attributes', () => {
  test('id, name and alias, also of a bean from code', async () => {
    const context = await start(
      `<alias name="d" alias="e"/><bean id="a" name="b, c" class="Box"/><alias name="b" alias="d"/>
       <alias name="clock" alias="time"/><bean class="Box"/><bean class="Box"/>`,
      { config: [Clock] },
    );
    for (const name of 'bcde') expect(context.getBean(name)).toBe(context.getBean('a'));
    expect(context.getBean('time')).toBe(context.getBean(Clock));
    expect(context.getBeansOfType(Box).size).toBe(3);
  });

  test('scope, lazy-init and depends-on decide what is built when', async () => {
    const built: string[] = [];
    class Step {
      constructor(name: string) {
        built.push(name);
      }
    }
    const context = await start(
      `<bean id="a" class="Step" c:_0="a" depends-on="b"/><bean id="b" class="Step" c:_0="b"/>
       <bean id="c" class="Step" c:_0="c" lazy-init="true"/><bean id="d" class="Step" c:_0="d" scope="prototype"/>`,
      { classes: [Step] },
    );
    for (const name of 'ddcc') context.getBean(name);
    expect(built.join('')).toBe('baddc');
  });

  test('default callbacks apply to the beans that have them, unless switched off', async () => {
    const body = `${POOL}<bean class="Box"/><bean id="off" class="Pool" c:url="x" init-method="" destroy-method=""/>`;
    const context = await start({
      'a.xml': beans(body, 'default-init-method="open" default-destroy-method="(inferred)"'),
    });
    const pools = [...context.getBeansOfType(Pool).values()];
    await context.close();
    expect(pools.map(({ log }) => log)).toEqual([['open', 'close'], []]);
  });

  test.each([
    ['primary="true"', '', ''],
    ['', 'autowire-candidate="false"', ''],
    ['', '', 'default-autowire-candidates="*ai*"'],
  ])('the candidate is chosen: %s%s%s', async (first, second, defaults) => {
    const body = `<bean id="main" class="Pool" c:url="main" ${first}/><bean id="spare" class="Pool" c:url="spare" ${second}/>`;
    const context = await start(
      { 'a.xml': beans(body, defaults) },
      { config: [bean(Orders, { inject: [Pool] })] },
    );
    expect(context.getBean(Orders).where()).toBe('main');
  });

  test.each([
    ['byName', 'pool', 'clock'],
    ['byType', 'a', 'b'],
  ])(
    'autowire="%s" sets fields and setters, and skips what has no bean',
    async (mode, pool, clock) => {
      const desk = `<bean class="Desk" autowire="${mode}"/><bean id="chosen" class="Box"/>`;
      const full = await start(
        `${desk}<bean id="${pool}" class="Pool" c:url="x"/><bean id="${clock}" class="Clock"/>`,
      );
      expect(full.getBean(Desk).pool).toBe(full.getBean(Pool));
      expect(full.getBean(Desk).calls).toEqual([full.getBean(Clock)]);
      const bare = (await start(desk)).getBean(Desk);
      expect([bare.pool, bare.calls.length, 'clock' in bare]).toEqual([undefined, 0, false]);
    },
  );

  test('lookup-method fetches a bean on each call', async () => {
    const context = await start(
      '<bean class="Box"><lookup-method name="next" bean="c"/></bean><bean id="c" class="Clock" scope="prototype"/>',
    );
    const box = context.getBean(Box);
    expect(box.next()).toBeInstanceOf(Clock);
    expect(box.next()).not.toBe(box.next());
  });

  test('a scoped proxy fetches its target on each use', async () => {
    const context = await start(
      '<bean id="p" class="Pool" c:url="x" scope="prototype"><aop:scoped-proxy/></bean><bean class="Orders" c:pool-ref="p"/>',
    );
    const { pool } = context.getBean(Orders);
    expect(pool.log).not.toBe(pool.log);
  });
});

describe('XML constructor arguments', () => {
  test.each([
    [
      'in order',
      '<constructor-arg value="Q1"/><constructor-arg ref="pool"/><constructor-arg value="3"/>',
    ],
    [
      'by index',
      '<constructor-arg index="2" value="3"/><constructor-arg value="Q1"/><constructor-arg index="1" ref="pool"/>',
    ],
    [
      'by name',
      '<constructor-arg name="pages" value="3"/><constructor-arg name="pool" ref="pool"/><constructor-arg name="title" value="Q1"/>',
    ],
    [
      'by type',
      '<constructor-arg ref="pool"/><constructor-arg type="int" value="3"/><constructor-arg type="java.lang.String" value="Q1"/>',
    ],
    ['with a gap to autowire', '<constructor-arg value="Q1"/><constructor-arg value="3"/>'],
  ])('%s', async (_, args) => {
    const context = await start(`${POOL}<bean class="Report">${args}</bean>`);
    expect({ ...context.getBean(Report) }).toEqual({
      title: 'Q1',
      pool: context.getBean(Pool),
      pages: 3,
    });
  });

  test('names and defaults are read from an undecorated class and its base', async () => {
    class Big extends Pool {}
    const context = await start('<bean class="Big" c:size="5" c:url="7" p:timeout="30"/>', {
      classes: [Big],
    });
    expect(context.getBean(Big)).toMatchObject({ url: '7', size: 5, timeout: 30 });
  });
});

describe('XML values', () => {
  test.each<[string, unknown]>([
    ['<value> a &amp; <![CDATA[<b>]]></value>', ' a & <b>'],
    ['<value type="boolean">true</value>', true],
    ['<value>${missing:5}</value>', '5'],
    ['<value>#{pool.size}</value>', 1],
    ['<null/>', null],
    ['<idref bean="pool"/>', 'pool'],
    [
      '<list value-type="int"><value>1</value><null/><array><value>2</value></array></list>',
      [1, null, ['2']],
    ],
    ['<util:set><value>a</value><value>a</value></util:set>', new Set(['a'])],
    [
      '<map key-type="int"><entry key="1" value="a"/><entry><key><value>2</value></key><null/></entry></map>',
      new Map([
        [1, 'a'],
        [2, null],
      ]),
    ],
    [
      '<props><prop key="a"> b </prop><prop key="__proto__">c</prop></props>',
      JSON.parse('{"a":"b","__proto__":"c"}'),
    ],
    ['<ref bean="ports"/>', [80]],
  ])('%s', async (value, expected) => {
    const context = await start(
      `${POOL}<util:list id="ports" value-type="int"><value>80</value></util:list>
       <bean class="Box"><property name="value">${value}</property></bean>`,
    );
    expect(context.getBean(Box).value).toEqual(expected);
  });

  test('a setter takes the property, and beans may hold each other', async () => {
    const context = await start(
      '<bean id="a" class="Box" p:limit="4" p:other-ref="b"/><bean id="b" class="Box" p:other-ref="a"/>',
    );
    const a = context.getBean<Box>('a');
    expect(a.limit()).toBe(4);
    expect((a.other as Box).other).toBe(a);
  });

  test('an inner bean is private, and lives as long as its outer bean', async () => {
    const inner =
      '<constructor-arg><bean id="hidden" class="Pool" c:url="x" destroy-method="close"/></constructor-arg>';
    const context = await start(
      `${POOL}<bean id="one" class="Orders">${inner}</bean><bean id="many" class="Orders" scope="prototype">${inner}</bean>`,
    );
    const poolOf = (name: string) => context.getBean<Orders>(name).pool;
    expect([context.containsBean('hidden'), context.getBean(Pool).url]).toEqual([false, 'db']);
    expect(poolOf('many')).not.toBe(poolOf('many'));
    const { log } = poolOf('one');
    await context.close();
    expect(log).toEqual(['close']);
  });
});

describe('XML factories', () => {
  test('a product of unknown type answers to its name, and takes properties', async () => {
    const context = await start(
      `<bean id="pool" class="Pool" factory-method="create" c:url="made" p:timeout="3"/>
       <bean id="orders" factory-bean="pool" factory-method="orders"/>`,
    );
    const { pool } = context.getBean<Orders>('orders');
    expect(pool).toMatchObject({ url: 'made', size: 7, timeout: 3 });
    expect(context.containsBean(Orders)).toBe(false);
    await context.close();
    expect(pool.log).toEqual([]);
  });

  test('the type comes from a recorded return type, or from "types"', async () => {
    const Source = token<Orders>('Source');
    const context = await start(
      '<bean id="pool" class="Pools" factory-method="local"/><bean id="orders" factory-bean="pool" factory-method="orders"/>',
      { types: { orders: [Orders, Source] } },
    );
    expect(context.getBean(Source).pool).toBe(context.getBean(Pool));
    expect(context.getBean(Orders)).toBe(context.getBean(Source));
  });

  test('a FactoryBean gives its product', async () => {
    const context = await start(
      '<bean id="clock" class="ClockFactory"/><bean class="Box" p:value-ref="clock"/>',
    );
    expect(context.getBean(Box).value).toBeInstanceOf(Clock);
  });
});

describe('XML inheritance and profiles', () => {
  test('a child overrides and merges what an abstract parent says', async () => {
    const context = await start(
      `<bean id="child" parent="base" p:limit="2"><property name="value"><list merge="true"><value>b</value></list></property></bean>
       <bean id="base" abstract="true" class="Box" scope="prototype" p:limit="1" p:other="kept">
         <property name="value"><list><value>a</value></list></property>
       </bean>`,
    );
    const box = context.getBean(Box);
    expect([box.limit(), box.other, box.value]).toEqual([2, 'kept', ['a', 'b']]);
    expect(context.getBean(Box)).not.toBe(box);
    expect(context.getBeanNames()).toEqual(['child']);
  });

  test.each([
    [[], 'db'],
    [['dev'], 'dev'],
    [['qa', 'eu'], 'eu'],
    [['eu'], 'db'],
  ])('nested <beans> override under the profiles %j', async (profiles, url) => {
    const context = await start(
      `${POOL}<beans profile="dev, qa"><bean id="pool" class="Pool" c:url="dev"/>
       <beans profile="eu"><bean id="pool" class="Pool" c:url="eu"/></beans></beans>`,
      { profiles },
    );
    expect(context.getBean(Pool).url).toBe(url);
  });

  test('an error says which profile has the missing bean', async () => {
    const { message } = await failure(() =>
      start(`<bean class="Orders" c:pool-ref="pool"/>\n<beans profile="live">${POOL}</beans>`),
    );
    expect(message).toMatch(/beans\.xml:2[^]*"live".*beans\.xml:3/);
  });
});

describe('context:component-scan', () => {
  const filter = (side: string, type: string, expression: string) =>
    `<context:${side}-filter type="${type}" expression="${expression}"/>`;
  class Short {
    match(found: { class: { name: string } }) {
      return found.class.name.length < 5;
    }
  }

  test.each([
    ['', 'invoices,ledger'],
    [filter('exclude', 'annotation', 'org.springframework.stereotype.Repository'), 'invoices'],
    [filter('include', 'assignable', 'Rule'), 'invoices,ledger,rule,vatRule'],
    [filter('exclude', 'regex', '.*shop\\.billing\\.Inv.*'), 'ledger'],
    [filter('include', 'aspectj', '*..shop..V*Rule'), 'invoices,ledger,vatRule'],
    [filter('include', 'aspectj', 'Rule+'), 'invoices,ledger,rule,vatRule'],
    [filter('include', 'custom', 'Short'), 'invoices,ledger,rule'],
  ])('with the filter %s', async (filters, names) => {
    const context = await start(
      `<context:component-scan base-package="\${shop}">${filters}</context:component-scan>`,
      {
        classes: [Rule, Short],
        properties: { shop: resolve('test/modules/xml/fixtures/xml/shop') },
      },
    );
    expect(context.getBeanNames().join()).toBe(names);
  });
});
