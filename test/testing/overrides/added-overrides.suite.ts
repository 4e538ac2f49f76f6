import {
  allOf,
  ApplicationContext,
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  createContext,
  FactoryBean,
  mapOf,
  optional,
  qualified,
  Qualifier,
  Resource,
  token,
} from 'beanbed';
import { WebScopes } from 'beanbed/web';
import { mockBean, openContext, replaceBean, spyBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure } from '../../support/kit.js';

class Mailer {
  send() {
    return 'base';
  }
}

class SmtpMailer extends Mailer {
  constructor(private readonly log: string[] = []) {
    super();
  }

  override send() {
    return 'smtp';
  }

  close() {
    this.log.push('closed');
  }
}

class PostMailer extends Mailer {}

@Component()
class Signup {
  @Autowired(Mailer) mailer!: Mailer;
}

const Mail = token<Mailer>('Mail');
const smtp = mockBean(SmtpMailer);
const refusal = (options: object) => failure(() => withContext(options, () => {}));
const taking = (...inject: unknown[]) =>
  bean('taken', { inject: inject as never, factory: (...values: unknown[]) => values });
const taken = ({ context }: { context: ApplicationContext }) =>
  context.getBean('taken') as unknown[];

describe('an unused override beside a bean of its class', () => {
  test.each([
    ['a base class', Mailer],
    ['a token', Mail],
    ['only a name', 'outbox'],
  ])('fails the start where a factory declares %s, and closes the product', async (_name, key) => {
    for (const later of [false, true]) {
      const log: string[] = [];
      const factory = () => (later ? Promise.resolve(new SmtpMailer(log)) : new SmtpMailer(log));
      const config = [bean(key as typeof Mail, { name: 'outbox', factory })];
      const error = await refusal({ config, fixtures: { smtp } });
      expect(error.code).toBe('INVALID_OVERRIDE');
      expect(error.message).toMatch(/fixture +smtp[^]*outbox: it is an instance of SmtpMailer/);
      expect(log).toEqual(['closed']);

      const fixtures = { smtp: mockBean(SmtpMailer, { name: 'outbox' }) };
      await withContext({ config, fixtures }, (f) => {
        expect(f.context.getBean('outbox')).toBe(f.smtp);
      });
    }
  });

  test('fails for a @Bean method and for a factory bean, whatever the override', async () => {
    @Configuration()
    class Config {
      @Bean({ type: Mailer }) mailer(): Mailer {
        return new SmtpMailer();
      }
    }
    class Factory extends FactoryBean<Mailer> {
      static override objectType = Mailer;
      getObject() {
        return new SmtpMailer();
      }
    }
    for (const source of [Config, bean(Factory, { name: 'mailer' })]) {
      for (const fake of [smtp, replaceBean(SmtpMailer, { factory: () => new SmtpMailer() })]) {
        const error = await refusal({ config: [source, Signup], fixtures: { fake } });
        expect(error.message).toContain('mailer: it is an instance of SmtpMailer');
      }
    }
  });

  test.each([{ lazy: true }, { scope: 'prototype' }])(
    'fails each request for a bean that is %o',
    async (options) => {
      const log: string[] = [];
      const config = [bean(Mail, { factory: () => new SmtpMailer(log), ...options })];
      await withContext({ config, fixtures: { smtp } }, async ({ context }) => {
        for (const expected of [['closed'], ['closed', 'closed']]) {
          expect((await failure(() => context.getBean(Mail))).code).toBe('INVALID_OVERRIDE');
          expect(log).toEqual(expected);
        }
      });
    },
  );

  test('fails for a scoped bean, behind its proxy too', async () => {
    const factory = () => new SmtpMailer();
    const config = [
      WebScopes,
      bean(Mail, { factory, scope: 'request', proxy: true }),
      taking(Mail),
    ];
    await withContext({ config, fixtures: { smtp, web: WebScopes } }, async (f) => {
      const send = () => (taken(f)[0] as Mailer).send();
      expect((await failure(() => f.web.inRequest(send))).code).toBe('INVALID_OVERRIDE');
    });
  });

  test.each(['postProcessBeforeInstantiation', 'postProcessAfterInitialization'])(
    'fails for what %s supplies',
    async (hook) => {
      const processor = bean('processor', { value: { [hook]: () => new SmtpMailer() } });
      const error = await refusal({ config: [processor, PostMailer], fixtures: { smtp } });
      expect(error.message).toContain('postMailer: it is an instance of SmtpMailer');
    },
  );

  test('fails where a collection would hold both', async () => {
    const config = [bean(Mailer, { factory: () => new SmtpMailer() }), taking(allOf(Mailer))];
    expect((await refusal({ config, fixtures: { smtp } })).code).toBe('INVALID_OVERRIDE');
  });

  test.each([false, true])(
    'fails for a bean of the parent (lazy: %s), and leaves it open',
    async (lazy) => {
      const log: string[] = [];
      const config = [bean(Mailer, { factory: () => new SmtpMailer(log) }), Signup];
      const parent = await createContext({ config, lazy });
      const error = await refusal({ parent, fixtures: { smtp, signup: Signup } });
      expect(error.message).toContain('mailer: it is an instance of SmtpMailer');
      expect(log).toEqual([]);
      await parent.close();
    },
  );

  test('is named in the tie that it causes', async () => {
    const config = [bean(Mailer, { factory: () => new SmtpMailer() }), taking(Mailer)];
    const error = await refusal({ config, fixtures: { smtp } });
    expect(error.code).toBe('AMBIGUOUS_BEAN');
    expect(error.message).toMatch(/added by the fixture "smtp"[^]*\{ name: "mailer" \}/);
  });
});

describe('an unused override beside a look-alike', () => {
  const load = () =>
    class Client {
      get() {}
    };

  test('fails for a second copy of its class, however the bean is made', async () => {
    const Copy = load();
    for (const real of [
      Copy,
      class Special extends Copy {},
      bean('api', { value: new Copy() }),
      bean('api', { factory: () => new Copy() }),
    ]) {
      const error = await refusal({ config: [real], fixtures: { fake: mockBean(load()) } });
      expect(error.message).toMatch(/fixture +fake[^]*another class called Client/);
    }
  });

  test('fails for a token or a class with its label', async () => {
    const config = [bean(Mail, { class: SmtpMailer })];
    const copy = await refusal({ config, fixtures: { fake: mockBean(token('Mail')) } });
    expect(copy.message).toContain('another token called Mail');
    const base = await refusal({ config, fixtures: { fake: mockBean(token('Mailer')) } });
    expect(base.message).toContain('a class called Mailer');
  });

  test('fails where autoMock mocks the other copy', async () => {
    const options = { config: [taking(load())], autoMock: mockBean };
    const error = await refusal({ ...options, fixtures: { fake: mockBean(load()) } });
    expect(error.message).toContain('another class called Client');
  });

  test('fails where a bean of its base class is injected instead', async () => {
    const error = await refusal({ config: [Mailer, Signup], fixtures: { smtp } });
    expect(error.message).toContain('mailer: it is of the base class Mailer');
  });

  test('fails for a plain object with its name', async () => {
    const config = [bean(Mail, { name: 'smtpMailer', factory: () => ({ send: () => '' }) })];
    expect((await refusal({ config, fixtures: { smtp } })).message).toContain('has the name');
  });
});

describe('an override that only resembles a bean', () => {
  const Other = token<Mailer>('Mail');
  const config = [bean(Mail, { class: SmtpMailer })];
  const fakes = {
    mock: () => mockBean(Other),
    value: () => replaceBean(Other, { value: { send: () => 'fake' } }),
    class: () => replaceBean(Other, { class: PostMailer }),
  };

  test('is not failed where its calls cannot be seen', async () => {
    for (const value of [() => 'fake', Object.freeze({ send: () => 'fake' })]) {
      const fixtures = { fake: replaceBean(Other, { value: value as never }) };
      await withContext({ config, fixtures }, ({ fake }) => expect(fake).toBe(value));
    }
  });

  describe.each(Object.keys(fakes))('as a %s', (kind) => {
    const run = (body) => withContext({ config, fixtures: { fake: fakes[kind]() } }, body);

    test('lets the test run, and fails it at the close', async () => {
      let ran = false;
      const { problems } = await failure(() =>
        run(({ fake, mockOf }) => {
          fake.send.mockReturnValue?.('stubbed');
          ran = mockOf(Other) === fake;
        }),
      );
      expect([ran, problems!.map(({ code }) => code)]).toEqual([true, ['INVALID_OVERRIDE']]);
    });

    test('is in use once it is fetched', () =>
      run(({ context, fake }) => expect(context.getBean(Other)).toBe(fake)));

    test('is in use once it is called', async () => {
      const fake = await run(({ fake }) => (fake.send(), [fake]));
      expect(Object.hasOwn(fake[0], 'send')).toBe(kind === 'value');
    });
  });
});

describe('an added override is allowed', () => {
  test('beside a bean of a sibling class, also in a collection', async () => {
    const config = [bean(Mailer, { factory: () => new PostMailer() }), taking(allOf(Mailer))];
    await withContext({ config, fixtures: { smtp } }, (f) => {
      expect(taken(f)[0]).toEqual([new PostMailer(), f.smtp]);
    });
  });

  test('when a bean uses it', async () => {
    const config = [bean(Mail, { factory: () => new SmtpMailer() }), taking(SmtpMailer, Mail)];
    await withContext({ config, fixtures: { smtp } }, (f) => {
      expect(taken(f)).toEqual([f.smtp, new SmtpMailer()]);
    });
  });

  test('when a factory fetches it and passes it on', async () => {
    const factory = (context: ApplicationContext) => context.getBean(SmtpMailer);
    const config = [bean(Mail, { inject: [ApplicationContext], factory })];
    await withContext({ config, fixtures: { smtp } }, (f) => {
      expect(f.context.getBean(Mail)).toBe(f.smtp);
    });
  });

  test('beside another class of the same name', async () => {
    const Other = class Mailer {
      print() {}
    };
    await withContext({ config: [Mailer], fixtures: { other: mockBean(Other) } }, (f) => {
      expect(f.context.getBean(Mailer).send()).toBe('base');
    });
  });
});

describe('the name of an added override', () => {
  @Component()
  class Fields {
    @Autowired(Mailer) @Qualifier('bulk') qualified!: Mailer;
    @Resource('bulk') resource!: Mailer;
    @Autowired(Mailer) bulk!: Mailer;
    @Autowired(Mailer) urgent!: Mailer;
  }

  test('meets qualifiers, resources and field names, for each of two mocks', async () => {
    for (const named of [true, false]) {
      const mock = (name: string) => mockBean(Mailer, named ? { name } : {});
      const fixtures = { fields: Fields, bulk: mock('bulk'), urgent: mock('urgent') };
      await withContext({ config: [Fields], fixtures }, ({ fields, bulk, urgent }) => {
        expect({ ...fields }).toEqual({ qualified: bulk, resource: bulk, bulk, urgent });
        expect(bulk).not.toBe(urgent);
      });
    }
  });

  test("can be its fixture's, beside that of its type", async () => {
    const config = [taking(qualified(Mailer, 'bulk'), optional('bulk'), 'mailer')];
    await withContext({ config, fixtures: { bulk: mockBean(Mailer) } }, (f) => {
      expect(taken(f)).toEqual([f.bulk, f.bulk, f.bulk]);
    });
  });

  test('is not taken by an earlier mock of that type', async () => {
    const config = [taking(qualified(Mailer, 'bulk'), qualified(Mailer, 'mailer'))];
    const fixtures = { bulk: mockBean(Mailer), mailer: mockBean(Mailer) };
    await withContext({ config, fixtures }, (f) => expect(taken(f)).toEqual([f.bulk, f.mailer]));
  });

  test('qualifies it where a bean of another type has that name', async () => {
    const config = [bean('bulk', { class: Map }), taking(qualified(Mailer, 'bulk'))];
    await withContext({ config, fixtures: { bulk: mockBean(Mailer) } }, (f) => {
      expect(taken(f)).toEqual([f.bulk]);
    });
  });

  test('leaves unqualified dependencies to a mock without one', async () => {
    const config = [taking(qualified(Mailer, 'bulk'), Mailer)];
    const fixtures = { named: mockBean(Mailer, { name: 'bulk' }), plain: mockBean(Mailer) };
    await withContext({ config, fixtures }, (f) => expect(taken(f)).toEqual([f.named, f.plain]));
  });

  test("qualifies it for a factory's product of an undeclared class", async () => {
    class Product {
      @Autowired(Mailer) @Qualifier('bulk') sender!: Mailer;
    }
    const config = [bean('product', { factory: () => new Product() })];
    await withContext({ config, fixtures: { bulk: mockBean(Mailer) } }, (f) => {
      expect(f.context.getBean<Product>('product').sender).toBe(f.bulk);
    });
  });

  test('does not excuse a second mock that nothing uses', async () => {
    const fixtures = { mailer: mockBean(Mailer), spare: mockBean(Mailer) };
    const error = await refusal({ config: [Signup], fixtures });
    expect(error.message).toMatch(/Two fixtures replace the bean "mailer"[^]*spare/);
  });

  test('can be its key', async () => {
    const fixtures = { fake: replaceBean('url', { value: 'local' }) };
    expect(await withContext({ config: [taking('url')], fixtures }, taken)).toEqual(['local']);
  });

  test('leaves real beans of other names alone, and replaces one with that qualifier', async () => {
    const fixtures = { fake: mockBean(Mailer, { name: 'bulk' }) };
    const consumer = taking(qualified(Mailer, 'bulk'), allOf(Mailer));
    await withContext({ config: [Mailer, consumer], fixtures }, (f) => {
      expect(taken(f)).toEqual([f.fake, [new Mailer(), f.fake]]);
    });
    await withContext(
      { config: [bean(Mailer, { qualifier: 'bulk' }), consumer], fixtures },
      (f) => {
        expect(taken(f)).toEqual([f.fake, [f.fake]]);
      },
    );
  });

  test('is an error if it is only asked of another type, or the bean must exist', async () => {
    const config = [taking(optional(qualified(Mailer, 'bulk')))];
    for (const fake of [
      mockBean(Mailer, { name: 'bluk' }),
      mockBean(Signup, { name: 'bulk' }),
      mockBean(Mailer, { name: 'bulk', enforceOverride: true }),
      spyBean(Mailer, { name: 'bulk' }),
    ]) {
      const error = await failure(() => openContext({ config, fixtures: { fake } }));
      expect(error.code).toBe('NO_SUCH_BEAN');
    }
  });

  test('belongs to one override', async () => {
    const fixtures = {
      first: mockBean(Mailer, { name: 'bulk' }),
      second: mockBean(SmtpMailer, { name: 'bulk' }),
    };
    const error = await refusal({ config: [taking('bulk')], fixtures });
    expect(error.message).toContain('Two fixtures replace the bean "bulk"');
  });
});

describe('several added overrides of a type that is collected', () => {
  test.each([Mailer, Mail])('are all elements, named by their fixtures', async (key) => {
    const config = [taking(allOf(key), mapOf(key))];
    const own = new Mailer();
    const fixtures = { a: mockBean(key), b: mockBean(key), c: replaceBean(key, { value: own }) };
    await withContext({ config, fixtures }, (f) => {
      const [list, map] = taken(f) as [unknown[], Map<string, unknown>];
      expect(list.map((entry) => [f.a, f.b, own].indexOf(entry as never))).toEqual([0, 1, 2]);
      expect([...map.keys()]).toEqual(['a', 'b', 'c']);
    });
  });

  test('take the names that they are given, also in a collection of their base class', async () => {
    const fixtures = {
      a: mockBean(SmtpMailer, { name: 'first' }),
      b: mockBean(SmtpMailer, { name: 'second' }),
    };
    await withContext({ config: [PostMailer, taking(mapOf(Mailer))], fixtures }, (f) => {
      const map = taken(f)[0] as Map<string, unknown>;
      expect([...map.keys()]).toEqual(['postMailer', 'first', 'second']);
      expect(map.get('second')).toBe(f.b);
    });
  });

  test('leave a wrong name an error beside a real bean of the type', async () => {
    const fixtures = { a: mockBean(Mailer, { name: 'postMailr' }) };
    const error = await refusal({ config: [PostMailer, taking(allOf(Mailer))], fixtures });
    expect(error.code).toBe('NO_SUCH_BEAN');
  });

  test('are a tie for a bean that needs one', async () => {
    const fixtures = { a: mockBean(Mailer), b: mockBean(Mailer) };
    const error = await refusal({ config: [taking(allOf(Mailer), Mailer)], fixtures });
    expect(error.code).toBe('AMBIGUOUS_BEAN');
  });
});
