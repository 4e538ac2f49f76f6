import {
  ApplicationContext,
  Autowired,
  bean,
  Component,
  Environment,
  Lazy,
  optional,
  Qualifier,
  token,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure, tick } from '../support.js';

class Clock {}
class Mailer {}

describe('constructors', () => {
  test('are injected by parameter type', async () => {
    @Component()
    class Report {
      constructor(
        readonly clock: Clock,
        readonly mailer: Mailer,
      ) {}
    }
    const context = await start([Report, Clock, Mailer]);
    expect(context.getBean(Report).clock).toBe(context.getBean(Clock));
    expect(context.getBean(Report).mailer).toBe(context.getBean(Mailer));
  });

  test('take an inject list of classes, names, tokens and forward references', async () => {
    const Port = token<number>('Port');
    @Component({ inject: [Clock, 'mailer', Port, () => Later] })
    class Report {
      args: unknown[];
      constructor(...args: unknown[]) {
        this.args = args;
      }
    }
    class Later {}
    const context = await start([Report, Clock, Mailer, Later, bean(Port, { value: 80 })]);
    expect(context.getBean(Report).args).toStrictEqual([
      new Clock(),
      new Mailer(),
      80,
      new Later(),
    ]);
  });

  test('take @Autowired on one parameter and infer the others', async () => {
    @Component()
    class Report {
      constructor(
        readonly clock: Clock,
        @Autowired('title') readonly title: string,
      ) {}
    }
    const context = await start([Report, Clock, bean('title', { value: 'Sales' })]);
    expect({ ...context.getBean(Report) }).toStrictEqual({ clock: new Clock(), title: 'Sales' });
  });

  test('fill #private fields', async () => {
    @Component()
    class Report {
      #clock: Clock;
      constructor(clock: Clock) {
        this.#clock = clock;
      }
      clock() {
        return this.#clock;
      }
    }
    const context = await start([Report, Clock]);
    expect(context.getBean(Report).clock()).toBe(context.getBean(Clock));
  });

  test('receive the context and its environment', async () => {
    @Component()
    class Aware {
      constructor(
        readonly context: ApplicationContext,
        readonly environment: Environment,
      ) {}
    }
    const context = await start([Aware]);
    expect(context.getBean(Aware).context).toBe(context);
    expect(context.getBean(Aware).environment).toBe(context.environment);
  });
});

describe('fields and methods', () => {
  test('a field is injected by type or key, over its initial value', async () => {
    @Component()
    class Report {
      @Autowired() clock: Clock = new Clock();
      @Autowired('mailer') sender: unknown;
    }
    const context = await start([Report, Clock, Mailer]);
    expect(context.getBean(Report).clock).toBe(context.getBean(Clock));
    expect(context.getBean(Report).sender).toBe(context.getBean(Mailer));
  });

  test('a field can be named by a symbol', async () => {
    const clock = Symbol('clock');
    class Report {
      @Autowired(Clock) [clock]: unknown;
    }
    expect((await start([Report, Clock])).getBean(Report)[clock]).toBeInstanceOf(Clock);
  });

  test('a setter is injected like a field', async () => {
    class Report {
      #clock?: Clock;
      @Autowired() set clock(clock: Clock) {
        this.#clock = clock;
      }
      held() {
        return this.#clock;
      }
    }
    expect((await start([Report, Clock])).getBean(Report).held()).toBeInstanceOf(Clock);
  });

  test('a method is called once with all its parameters, after the fields', async () => {
    const calls: unknown[][] = [];
    class Report {
      @Autowired() use(clock: Clock, @Autowired('mailer') mailer: unknown) {
        calls.push([clock, mailer, this.field]);
      }
      @Autowired() field!: Clock;
    }
    await start([Report, Clock, Mailer]);
    expect(calls).toStrictEqual([[new Clock(), new Mailer(), new Clock()]]);
  });

  test('a key on a method stands for its one parameter', async () => {
    class Report {
      held: unknown;
      @Autowired(Clock) setClock(clock: unknown) {
        this.held = clock;
      }
    }
    expect((await start([Report, Clock])).getBean(Report).held).toBeInstanceOf(Clock);
  });

  test('an async method is awaited', async () => {
    class Report {
      held: unknown;
      @Autowired() async use(clock: Clock) {
        await tick();
        this.held = clock;
      }
    }
    expect((await start([Report, Clock])).getBean(Report).held).toBeInstanceOf(Clock);
  });
});

describe('inheritance', () => {
  @Component()
  class Base {
    constructor(readonly clock: Clock) {}
  }

  test('a subclass without a constructor takes the arguments of its base', async () => {
    @Component()
    class Decorated extends Base {}
    class Plain extends Base {}
    const context = await start([Decorated, Plain, Clock]);
    expect(context.getBean(Decorated).clock).toBe(context.getBean(Clock));
    expect(context.getBean(Plain).clock).toBe(context.getBean(Clock));
  });

  test('a subclass without a constructor takes the inject list of its base', async () => {
    @Component({ inject: ['clock'] })
    class Listed {
      constructor(readonly clock: unknown) {}
    }
    @Component()
    class Derived extends Listed {}
    expect((await start([Derived, Clock])).getBean(Derived).clock).toBeInstanceOf(Clock);
  });

  test('a subclass with a constructor ignores the parameter decorators of its base', async () => {
    @Component()
    class Qualified {
      constructor(@Qualifier('absent') readonly clock: Clock) {}
    }
    @Component()
    class Derived extends Qualified {
      constructor(readonly mailer: Mailer) {
        super(new Clock());
      }
    }
    expect((await start([Derived, Mailer])).getBean(Derived).mailer).toBeInstanceOf(Mailer);
  });

  test('an undecorated subclass with its own parameters is not given those of its base', async () => {
    class Derived extends Base {
      constructor(readonly mailer: Mailer) {
        super(new Clock());
      }
    }
    expect((await startFailure([Derived, Clock, Mailer])).code).toBe('UNKNOWN_TYPE');
  });

  test('members are injected base class first, and an overridden method once', async () => {
    const log: string[] = [];
    class Parent {
      @Autowired() clock!: Clock;
      @Autowired() first(clock: Clock) {
        log.push(`parent ${clock === this.clock}`);
      }
      @Autowired() second(clock: Clock) {
        log.push(`overridden ${clock === this.clock}`);
      }
    }
    class Child extends Parent {
      @Autowired() override second(clock: Clock) {
        log.push(`child ${clock === this.clock}`);
      }
    }
    await start([Child, Clock]);
    expect(log).toEqual(['parent true', 'child true']);
  });

  test('a field declared again replaces that of the base', async () => {
    class Parent {
      @Autowired('absent') held: unknown;
    }
    class Child extends Parent {
      @Autowired(Clock) override held: unknown = undefined;
    }
    expect((await start([Child, Clock])).getBean(Child).held).toBeInstanceOf(Clock);
  });

  test('the fields of a subclass do not leak into its base or siblings', async () => {
    class Parent {
      @Autowired() clock!: Clock;
    }
    class Child extends Parent {
      @Autowired() mailer!: Mailer;
    }
    class Sibling extends Parent {}
    const context = await start([Child, Sibling, Clock, Mailer]);
    expect(Object.keys(context.getBean(Sibling))).toEqual(['clock']);
  });
});

describe('optional()', () => {
  class Report {
    @Autowired(optional(Mailer)) mailer: unknown = 'initial';
    constructor(@Autowired(optional(Clock)) readonly clock: unknown = 'default') {}
  }

  test('injects a bean that exists', async () => {
    const report = (await start([Report, Clock, Mailer])).getBean(Report);
    expect([report.clock, report.mailer]).toStrictEqual([new Clock(), new Mailer()]);
  });

  test('leaves defaults and initial values alone when there is none', async () => {
    const report = (await start([Report])).getBean(Report);
    expect([report.clock, report.mailer]).toEqual(['default', 'initial']);
  });

  test('still refuses several candidates', async () => {
    const error = await startFailure([
      Report,
      bean(Clock, { name: 'a' }),
      bean(Clock, { name: 'b' }),
    ]);
    expect(error.code).toBe('AMBIGUOUS_BEAN');
  });

  test('does not hide a fault in the bean that it finds', async () => {
    const broken = bean(Clock, { factory: () => new Clock(), inject: ['absent'], lazy: true });
    expect((await startFailure([Report, broken])).code).toBe('NO_SUCH_BEAN');
  });
});

describe('cycles', () => {
  test('singletons can hold each other in fields', async () => {
    class Hen {
      @Autowired(() => Egg) egg: unknown;
    }
    class Egg {
      @Autowired() hen!: Hen;
    }
    const context = await start([Hen, Egg]);
    expect(context.getBean(Hen).egg).toBe(context.getBean(Egg));
    expect(context.getBean(Egg).hen).toBe(context.getBean(Hen));
  });

  test('a singleton can hold itself', async () => {
    class Hen {
      @Autowired(() => Hen) self: unknown;
    }
    const hen = (await start([Hen])).getBean(Hen);
    expect(hen.self).toBe(hen);
  });

  test('a cycle with one constructor works only when the field side starts first', async () => {
    class Hen {
      @Autowired(() => Egg) egg: unknown;
    }
    @Component()
    class Egg {
      constructor(readonly hen: Hen) {}
    }
    expect((await start([Hen, Egg])).getBean(Egg).hen).toBeInstanceOf(Hen);
    expect((await startFailure([Egg, Hen])).code).toBe('CIRCULAR_DEPENDENCY');
  });

  test('@Lazy breaks a cycle of constructors', async () => {
    @Component()
    class Hen {
      constructor(@Lazy() @Autowired(() => Egg) readonly egg: { hen: unknown }) {}
    }
    @Component()
    class Egg {
      constructor(readonly hen: Hen) {}
    }
    const hen = (await start([Hen, Egg])).getBean(Hen);
    expect(hen.egg.hen).toBe(hen);
  });

  test('prototypes cannot hold each other', async () => {
    const error = await startFailure([
      bean(Clock, { scope: 'prototype', fields: { mailer: Mailer } as never }),
      bean(Mailer, { scope: 'prototype', fields: { clock: Clock } as never }),
      bean('user', { factory: (clock: Clock) => ({ clock }), inject: [Clock] }),
    ]);
    expect(error.code).toBe('CIRCULAR_DEPENDENCY');
  });
});
