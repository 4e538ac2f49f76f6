import { Autowired, bean, Component } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure } from '../support.js';

class Clock {}
interface Mailer {
  send(): void;
}

describe('a type that metadata does not carry', () => {
  test('an interface is reported with its place and the way to name it', async () => {
    @Component()
    class Report {
      constructor(
        readonly clock: Clock,
        readonly mailer: Mailer,
      ) {}
    }
    const error = await startFailure([Report, Clock]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    for (const text of ['report', 'argument 1', 'Object', '@Autowired('])
      expect(error.message).toContain(text);
  });

  test('is not guessed from the name of the field', async () => {
    class Report {
      @Autowired() mailer!: Mailer;
    }
    expect((await startFailure([Report, bean('mailer', { value: {} })])).code).toBe('UNKNOWN_TYPE');
  });

  test('a promise is reported as one', async () => {
    class Report {
      @Autowired() clock!: Promise<Clock>;
    }
    const error = await startFailure([Report, Clock]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('Promise');
  });

  test('an array points to allOf', async () => {
    class Report {
      @Autowired() clocks!: Clock[];
    }
    const error = await startFailure([Report, Clock]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('allOf');
  });

  test('a string points to @Value', async () => {
    @Component()
    class Report {
      constructor(readonly title: string) {}
    }
    expect((await startFailure([Report])).message).toContain('@Value');
  });

  test('undefined points to an import cycle', async () => {
    class Report {
      constructor(readonly clock: Clock) {}
    }
    Reflect.defineMetadata('design:paramtypes', [undefined], Report);
    Component()(Report);
    const error = await startFailure([Report, Clock]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toMatch(/cycle|circular/i);
    expect(error.message).toContain('() =>');
  });

  test('an undecorated class with parameters points to inject', async () => {
    class Report {
      constructor(readonly clock: Clock) {}
    }
    const error = await startFailure([Report, Clock]);
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('inject');
  });

  test('an inject list that is too short for an undecorated class is reported', async () => {
    class Report {
      constructor(
        readonly clock: Clock,
        readonly mailer: Mailer,
      ) {}
    }
    expect((await startFailure([bean(Report, { inject: [Clock] }), Clock])).message).toContain(
      'argument 1',
    );
  });

  test('does not matter for a parameter with a default value', async () => {
    @Component()
    class Report {
      constructor(
        readonly clock: Clock,
        readonly options: { pages: number } = { pages: 1 },
      ) {}
    }
    expect((await start([Report, Clock])).getBean(Report).options).toEqual({ pages: 1 });
  });
});

test.for([Object, Function, undefined])(
  'a class erased to %o points to its import',
  async (type) => {
    class Report {
      constructor(readonly clock: Clock) {}
    }
    Reflect.defineMetadata('design:paramtypes', [type], Report);
    const { message } = await startFailure([Report, Clock]);
    expect(message).toContain('from its own file rather than an index file');
    expect(message.includes('import it without "type"')).toBe(type !== undefined);
  },
);

test('a field typed through InstanceType can refer to a class that is declared later', async () => {
  class Early {
    @Autowired(() => Late) late!: InstanceType<typeof Late>;
  }
  class Late {}
  expect((await start([Early, Late])).getBean(Early).late).toBeInstanceOf(Late);
});

describe('a class that only implements the wanted one', () => {
  abstract class Store {
    abstract save(): void;
  }
  class Sender {
    send() {}
  }
  class DiskStore implements Store {
    save() {}
  }
  class Smtp implements Sender {
    send() {}
  }
  const needing = (key: typeof Store | typeof Sender) =>
    bean('user', { factory: () => ({}), inject: [key] });

  test.for([
    [Store, 'diskStore'],
    [Sender, 'smtp'],
  ] as const)('is named, with extends and provides (%#)', async ([key, name]) => {
    const { message } = await startFailure([needing(key), DiskStore, Smtp]);
    expect(message.match(/\w+(?=: it does not extend)/g)).toEqual([name]);
    expect(message).toContain(`write "extends", or give the bean provides: ${key.name}`);
  });

  test('is not suspected where no bean has the methods', async () => {
    expect((await startFailure([needing(Sender), DiskStore])).message).not.toContain('implements');
  });
});
