import {
  allOf,
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  mapOf,
  optional,
  Order,
  Qualifier,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure } from '../support.js';

abstract class Rule {}
class Plain extends Rule {}
class Other extends Rule {}
@Order(10)
class Late extends Rule {}
@Order(-1)
class Early extends Rule {}

const classesOf = (rules: Rule[]) => rules.map((rule) => rule.constructor);

@Component({ inject: [allOf(Rule), mapOf(Rule)] })
class Engine {
  constructor(
    readonly list: Rule[],
    readonly map: Map<string, Rule>,
  ) {}
}

describe('collections', () => {
  test('allOf sorts by @Order, then by registration, with unordered beans last', async () => {
    const context = await start([Engine, Plain, Late, Other, Early]);
    expect(classesOf(context.getBean(Engine).list)).toEqual([Early, Late, Plain, Other]);
  });

  test('allOf reads @Order on @Bean methods', async () => {
    @Configuration()
    class Config {
      @Bean() @Order(2) second(): Rule {
        return new Plain();
      }
      @Bean() @Order(0) first(): Rule {
        return new Other();
      }
    }
    expect(classesOf((await start([Engine, Config])).getBean(Engine).list)).toEqual([Other, Plain]);
  });

  test('@Order does not change the order of creation', async () => {
    const log: string[] = [];
    const rule = (name: string, order: number) =>
      bean(Rule, { name, order, factory: () => (log.push(name), new Plain()) });
    await start([Engine, rule('a', 2), rule('b', 1)]);
    expect(log).toEqual(['a', 'b']);
  });

  test('mapOf gives a Map by bean name', async () => {
    const context = await start([Engine, Plain, bean(Other, { name: ['main', 'alias'] })]);
    const { map } = context.getBean(Engine);
    expect([...map.keys()]).toEqual(['plain', 'main']);
    expect(map.get('main')).toBe(context.getBean(Other));
  });

  test('a constructor or factory gets empty ones when nothing matches', async () => {
    const context = await start([
      Engine,
      bean('made', { factory: (rules: Rule[]) => rules, inject: [allOf(Rule)] }),
    ]);
    expect({ ...context.getBean(Engine) }).toEqual({ list: [], map: new Map() });
    expect(context.getBean('made')).toEqual([]);
  });

  test.for(Object.entries({ allOf, mapOf }))(
    'a required %s field fails when nothing matches',
    async ([, collect]) => {
      class User {
        @Autowired(collect(Rule)) rules: unknown;
      }
      expect((await startFailure([User])).code).toBe('NO_SUCH_BEAN');
    },
  );

  test('an optional field keeps its initial value when nothing matches', async () => {
    class User {
      @Autowired(optional(allOf(Rule))) rules: Rule[] = [new Plain()];
    }
    expect(classesOf((await start([User])).getBean(User).rules)).toEqual([Plain]);
  });

  test('a qualifier narrows the collection', async () => {
    class User {
      @Autowired(allOf(Rule)) @Qualifier('tax') rules!: Rule[];
    }
    const context = await start([
      User,
      Late,
      bean(Plain, { qualifier: 'tax' }),
      bean(Other, { qualifier: 'tax' }),
    ]);
    expect(classesOf(context.getBean(User).rules)).toEqual([Plain, Other]);
  });

  test('a composite is not a member of its own collection', async () => {
    @Component({ inject: [allOf(Rule)] })
    class Composite extends Rule {
      constructor(readonly rules: Rule[]) {
        super();
      }
    }
    expect(classesOf((await start([Composite, Plain])).getBean(Composite).rules)).toEqual([Plain]);
    expect((await start([Composite])).getBean(Composite).rules).toEqual([]);
  });

  test('each consumer has its own array', async () => {
    const context = await start([bean(Engine, { scope: 'prototype' }), Plain]);
    context.getBean(Engine).list.pop();
    expect(context.getBean(Engine).list).toHaveLength(1);
  });

  test('async members arrive built', async () => {
    const context = await start([Engine, bean(Rule, { factory: async () => new Plain() }), Early]);
    expect(classesOf(context.getBean(Engine).list)).toEqual([Early, Plain]);
  });
});
