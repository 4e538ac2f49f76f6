import { Autowired, bean, Component } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure } from './support.js';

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
