import { forwardRef, Inject, Injectable, Module, Optional } from '@nestjs/common';
import { Autowired, Bean, bean, Component, Configuration, Import, Qualifier, scan } from 'beanbed';
import { mockBean, replaceBean, withContext } from 'beanbed/vitest';
import { describe, expect, test } from 'vitest';
import { warningsOf } from '../../support/kit.js';
import { start, startFailure } from '../support.js';

class Repository {
  find() {}
}
const repositories = [bean(Repository, { name: 'users' }), bean(Repository, { name: 'orders' })];

@Injectable()
class Reports {
  constructor(
    @Inject('users') readonly users: Repository,
    @Inject('orders') readonly orders: Repository,
  ) {}
}

@Injectable()
class Audit {
  @Inject('users') users!: Repository;
}

const warned = async (work: () => Promise<unknown>) => (await warningsOf(work)).join('\n');

describe("Nest's @Inject on a constructor parameter", () => {
  test('goes by the declared class, also under autoMock, with one warning', async () => {
    const run = () =>
      withContext({ config: [Reports], autoMock: mockBean }, ({ context, mockOf }) =>
        expect(context.getBean(Reports).orders).toBe(mockOf(Repository)),
      );
    expect(await warned(run)).toMatch(/Reports has Nest's @Inject\("orders"\)[^]*nestModule/);
    expect(await warned(run)).toBe('');
  });

  test('is named where the declared class has no bean', async () => {
    const error = await startFailure([Reports]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('2 wiring problems');
    expect(error.message).toContain(`Reports has Nest's @Inject("orders")`);
    expect(error.message).toContain('reports, constructor argument 1');
    expect(error.message).toContain('nestModule({ providers: [Reports] })');
    expect(error.message).toContain('bean(Reports, { inject: [Key, …] })');
  });

  class Inherits extends Reports {}
  @Component()
  class Scanned extends Reports {}
  @Injectable()
  class Forwards extends Reports {
    constructor(
      readonly first: Repository,
      ...rest: [Repository, Repository]
    ) {
      super(...rest);
    }
  }

  test.each([
    ['bean()', bean('named', { class: Reports })],
    ['a subclass', Inherits],
    ['a subclass that passes its arguments on', Forwards],
    ['a scan', scan({ modules: [{ Scanned }] })],
    ['an inject list that stops short', bean(Reports, { name: 'short', inject: [Repository] })],
  ])('is warned of through %s', async (_, entry) => {
    expect(await warned(() => start([Repository, entry]))).toContain('@Inject("orders")');
  });

  test('is warned of for a class, a symbol, a forward reference and a default value', async () => {
    class Archive extends Repository {}
    class Backup extends Repository {}
    @Injectable()
    class Mixed {
      constructor(
        @Inject(Archive) readonly archive: Repository,
        @Inject(Symbol('CACHE')) readonly cache: Repository,
        @Inject(forwardRef(() => Backup)) readonly backup: Repository,
        @Inject('LIMIT') readonly limit: number = 5,
      ) {}
    }
    const message = await warned(() => start([Repository, Mixed]));
    for (const token of ['Archive', 'Symbol(CACHE)', 'Backup', '"LIMIT"'])
      expect(message).toContain(`@Inject(${token})`);
  });

  test('is warned of in a replacement class that inherits it', async () => {
    const fixtures = { reports: replaceBean(Reports, { class: Inherits }) };
    const message = await warned(() => withContext({ config: [Repository], fixtures }, () => {}));
    expect(message).toContain(`Inherits has Nest's @Inject("users")`);
  });

  test('is warned of in a replacement class, after a look-alike without it was planned', async () => {
    const fake = () => {
      @Injectable()
      class Fake {
        constructor(readonly users: Repository) {}
      }
      return Fake;
    };
    const run = (type: ReturnType<typeof fake>) =>
      withContext(
        { config: [Repository], fixtures: { audit: replaceBean(Audit, { class: type }) } },
        () => {},
      );
    const [onParameter, onProperty] = [fake(), fake()];
    Inject('users')(onParameter, undefined, 0);
    Inject('orders')(onProperty.prototype, 'orders');
    await run(fake());
    expect(await warned(() => run(onParameter))).toContain('@Inject("users")');
    expect(await warned(() => run(onProperty))).toContain('@Inject("orders")');
  });

  test('is accepted where it names what the type gives', async () => {
    @Injectable()
    class Same {
      constructor(
        readonly plain: Repository,
        @Inject(Repository) readonly named: Repository,
        @Inject() readonly bare: Repository,
        @Inject(forwardRef(() => Repository)) readonly forward: Repository,
        @Inject('repository') readonly byName: Repository,
      ) {}
    }
    expect(await warned(() => start([Repository, Same]))).toBe('');
    const context = await start([Repository, Same]);
    const given = Object.values(context.getBean(Same));
    expect(given.filter((value) => value === context.getBean(Repository))).toHaveLength(5);
  });

  test('gives way to inject and to our own decorators', async () => {
    @Injectable()
    class Both {
      constructor(
        @Inject('A') @Autowired('users') readonly users: Repository,
        @Inject('B') @Qualifier('orders') readonly orders: Repository,
      ) {}
    }
    const context = await start([
      repositories,
      Both,
      bean(Reports, { inject: ['users', 'orders'] }),
    ]);
    for (const { users, orders } of [context.getBean(Both), context.getBean(Reports)]) {
      expect(users).toBe(context.getBean('users'));
      expect(orders).toBe(context.getBean('orders'));
    }
  });

  test('of a base class does not count against a constructor that replaces it', async () => {
    @Injectable()
    class Own extends Reports {
      constructor(one: Repository, @Inject(Repository) other: Repository) {
        super(one, other);
      }
    }
    const context = await start([Repository, Own]);
    expect(context.getBean(Own).users).toBe(context.getBean(Repository));
  });
});

describe("Nest's @Inject on a property", () => {
  class Inherits extends Audit {}

  test.each([Audit, Inherits])('is left unset in $name, with a warning', async (type) => {
    const message = await warned(async () =>
      expect((await start([repositories, type])).getBean(type).users).toBeUndefined(),
    );
    expect(message).toContain(`${type.name} has Nest's @Inject("users")`);
    expect(message).toContain(`bean(${type.name}, { fields: { users: Key } })`);
  });

  test('gives way to fields and to @Autowired', async () => {
    class Both {
      @Inject('A') @Autowired('users') users!: Repository;
    }
    const context = await start([repositories, Both, bean(Audit, { fields: { users: 'users' } })]);
    expect(context.getBean(Audit).users).toBe(context.getBean('users'));
    expect(context.getBean(Both).users).toBe(context.getBean('users'));
  });

  test("is not looked for on a factory's product", async () => {
    const audit = new Audit();
    expect((await start([bean(Audit, { factory: () => audit })])).getBean(Audit)).toBe(audit);
  });
});

describe("a class with Nest's @Inject", () => {
  test('may be listed if it is mocked', async () => {
    const fixtures = { reports: mockBean(Reports), audit: mockBean(Audit) };
    await withContext({ config: [Reports, Audit], fixtures }, ({ reports, context }) => {
      expect(context.getBean(Reports)).toBe(reports);
    });
  });

  test('fails only once it is built', async () => {
    const context = await start([bean(Reports, { lazy: true })]);
    expect(() => context.getBean(Reports)).toThrow("Nest's @Inject");
  });

  test('keeps its defaults for @Optional tokens, with a warning if a bean has the token', async () => {
    @Injectable()
    class Tuned {
      @Optional() @Inject('retries') retries: number = 3;
      constructor(@Optional() @Inject('limit') readonly limit: number = 5) {}
    }
    expect((await start([Tuned])).getBean(Tuned)).toEqual({ retries: 3, limit: 5 });
    for (const name of ['retries', 'limit']) {
      const message = await warned(() => start([Tuned, bean(name, { value: 1 })]));
      expect(message).toContain(`@Inject("${name}")`);
    }
  });
});

describe('a Nest module', () => {
  @Module({ providers: [Repository] })
  class DataModule {}
  @Configuration()
  @Import(DataModule)
  class Importing {}

  test.each([
    [DataModule, 'config[0] is the Nest module DataModule'],
    [Importing, '@Import of Importing[0] is the Nest module DataModule'],
    [{ module: DataModule } as never, 'config[0] is the dynamic Nest module DataModule'],
  ])('points to nestModule (%#)', async (entry, headline) => {
    const { code, message } = await startFailure([entry]);
    expect(code).toBe('INVALID_OPTION');
    expect(message).toContain(headline);
    expect(message).toContain('nestModule(');
  });

  test('that is also a configuration is read as one', async () => {
    @Module({ providers: [Repository] })
    @Configuration()
    class Both {
      @Bean()
      repository(): Repository {
        return new Repository();
      }
    }
    expect((await start([Both])).getBean(Repository)).toBeInstanceOf(Repository);
  });
});
