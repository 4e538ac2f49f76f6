import {
  Autowired,
  bean,
  Component,
  createContext,
  EventListener,
  InjectionPoint,
  Lookup,
  optional,
  PostConstruct,
  PreDestroy,
  token,
  type BeanError,
  type ConfigEntry,
} from 'beanbed';
import { Around, Aspect, type ProceedingJoinPoint } from 'beanbed/aop';
import { replaceBean, spyBean, withContext, type Fixtures } from 'beanbed/vitest';
import { describe, expect, test } from 'vitest';

// A class that is written inside a test shares its plan with the like classes of other tests.

const Point = token<InjectionPoint>('point');
const Absent = token<string>('absent');
class Clock {}
class Ping {}

@Component({ inject: [Clock] })
class Mailer {
  constructor(readonly clock?: Clock) {}
  send(): unknown {
    return 'real';
  }
}

@Component({ inject: [Mailer] })
class Shop {
  constructor(readonly mailer: Mailer) {}
}

const app = [
  Shop,
  Mailer,
  Clock,
  bean(Point, { scope: 'prototype', inject: [InjectionPoint], factory: (point) => point }),
];
// A context with a definition post-processor is always planned afresh.
const uncached = bean('uncached', { value: { postProcessBeanDefinitions() {} } });

type Log = unknown[];
type Fake = new (...args: never[]) => Mailer;

// Neighbours differ in one thing that planning reads.
const fakes: Record<string, (log: Log) => Fake> = {
  plain: (log) =>
    class Local {
      send = () => log.push('sent');
    },
  'another name': (log) =>
    class Other {
      send = () => log.push('sent');
    },
  subclass: () => class Local extends Mailer {},
  'own constructor': () =>
    class Local extends Mailer {
      constructor() {
        super('own');
      }
    },
  'forwarding constructor': (log) =>
    class Local extends Mailer {
      constructor(...args: [Clock]) {
        super(...args);
        log.push(args.length);
      }
    },
  'missing argument before a rest parameter': (log) =>
    class Local extends Mailer {
      constructor(first: unknown = 'default', ...rest: [Clock]) {
        super(...rest);
        log.push(first, rest.length);
      }
    },
  'callbacks by name': (log) =>
    class Local extends Mailer {
      afterPropertiesSet() {
        log.push('init');
      }
      [Symbol.dispose]() {
        log.push('dispose');
      }
    },
  decorated(log) {
    @Component({ inject: [Clock, Point] })
    class Local extends Mailer {
      @Autowired(Clock) field: unknown;
      constructor(clock: Clock, point: InjectionPoint) {
        super(clock);
        log.push(point.declaringClass === Local);
      }
      @PostConstruct() start() {
        log.push('start', this.field);
      }
      @PreDestroy() stop() {
        log.push('stop');
      }
      @EventListener(Ping) hear() {
        log.push('ping');
      }
    }
    return Local;
  },
  lookup() {
    class Local extends Mailer {
      @Lookup(Clock) send(): unknown {
        return 'not looked up';
      }
    }
    return Local;
  },
  'missing dependency'() {
    class Local extends Mailer {
      @Autowired(Absent) field: unknown;
    }
    return Local;
  },
  'missing dependency on another line'() {
    class Local extends Mailer {
      @Autowired(Absent) field: unknown;
    }
    return Local;
  },
  throwing: () =>
    class Local extends Mailer {
      constructor() {
        super();
        throw new Error('no');
      }
    },
};

describe.for(Object.keys(fakes))('%s', (name) => {
  async function outcome(more: ConfigEntry) {
    const log: Log = [];
    const [Local, Unused] = [fakes[name](log), fakes[name](log)];
    const watcher = bean('watcher', {
      value: {
        postProcessBeforeInitialization: (made: unknown) => void log.push(made instanceof Local),
      },
    });
    const fixtures = { mailer: replaceBean(Mailer, { class: Local }) };
    const result = await withContext({ config: [app, watcher, more], fixtures }, ({ context }) => {
      const { mailer } = context.getBean(Shop);
      const definition = context.getBeanDefinition('mailer');
      context.publishEvent(new Ping());
      return {
        own: [mailer instanceof Local, context.getBean(Local) === mailer],
        listed: [context.getBeanNames(Local), context.getBeansOfType(Local).size],
        defined: [definition.type === Local, definition.keys.includes(Local)],
        found: [context.containsBean(Local), context.containsBean(Unused)],
        used: [mailer.clock, mailer.send()],
        beans: context.describe().beans.filter(({ name }) => name !== 'uncached'),
      };
    }).catch(({ message }: BeanError) => message);
    return { result, log };
  }

  test('behaves in a shared plan as in a fresh one', async () => {
    const fresh = await outcome(uncached);
    expect([await outcome([]), await outcome([])]).toEqual([fresh, fresh]);
    if (/missing|throwing/.test(name)) expect(fresh.result).toContain('replacement-classes.test');
    else expect(fresh.result).toMatchObject({ own: [true, true], found: [true, false] });
  });
});

describe.for([1, 2])('start %i', () => {
  const local = () => class Local extends Mailer {};
  const replacing = (Local: Fake) => ({ mailer: replaceBean(Mailer, { class: Local }) });

  test('a bean, a fixture and a spy may name the class', async () => {
    const Local = local();
    const user = bean('user', { inject: [optional(Local)], factory: (given) => [given] });
    const uses: [ConfigEntry, Fixtures, (values: never) => unknown][] = [
      [user, { got: 'user' }, ({ got }) => got[0]],
      [[], { got: Local }, ({ got }) => got],
      [[], { got: spyBean(Local) }, ({ got }) => got],
    ];
    for (const [more, fixtures, pick] of uses) {
      await withContext(
        { config: [app, more], fixtures: { ...replacing(Local), ...fixtures } },
        (values) => expect(pick(values as never)).toBeInstanceOf(Local),
      );
    }
  });

  test('a child context finds the bean by the class', async () => {
    const Local = local();
    await withContext({ config: app, fixtures: replacing(Local) }, async ({ context, mailer }) => {
      await using child = await createContext({ parent: context });
      expect(child.getBean(Local)).toBe(mailer);
      expect(child.getBeanDefinition('mailer').type).toBe(Local);
    });
  });

  test('an aspect advises the methods of the class', async () => {
    class Local extends Mailer {
      send() {
        return 'fake';
      }
    }
    @Aspect()
    class Loud {
      @Around(Local) shout(call: ProceedingJoinPoint) {
        return `${call.proceed()}!`;
      }
    }
    await withContext({ config: [app, Loud], fixtures: replacing(Local) }, ({ context }) =>
      expect(context.getBean(Shop).mailer.send()).toBe('fake!'),
    );
  });
});

test('a new class with the same outline is not planned again', async () => {
  let plans = 0;
  const inject = [() => (plans++, Clock)] as const;
  for (let start = 0; start < 3; start++) {
    const fixtures = { mailer: replaceBean(Mailer, { class: class extends Mailer {}, inject }) };
    await withContext({ config: app, fixtures }, () => {});
  }
  expect(plans).toBe(1);
});
