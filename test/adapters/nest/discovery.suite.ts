// What Nest and its libraries find in the container, where a provider is overridden.
import { forwardRef, Inject, Injectable, Scope, SetMetadata } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, INQUIRER, MetadataScanner } from '@nestjs/core';
import { nestModule } from 'beanbed/nest';
import { mockBean, replaceBean, spyBean, withContext, wrapBean } from '#adapter';
import { describe, expect, test } from '#runner';
import { providerOf } from './support.js';

@Injectable({ scope: Scope.TRANSIENT })
class Log {
  readonly source: string | undefined;
  constructor(@Inject(INQUIRER) parent: object) {
    this.source = parent?.constructor.name;
  }
}

@Injectable()
@SetMetadata('tasks', true)
class Tasks {
  readonly #answer = 'real';
  @Inject('NAME') name!: string;
  constructor(readonly log: Log) {}

  @SetMetadata('task', 'daily')
  run() {
    return this.#answer;
  }
}

/** Takes marked methods from each instance's prototype, as GraphQL and gateways do. */
@Injectable()
class Runner {
  readonly tasks = new Map<string, () => unknown>();
  constructor(
    readonly discovery: DiscoveryService,
    readonly scanner: MetadataScanner,
  ) {}

  onModuleInit() {
    for (const { instance } of this.discovery.getProviders()) {
      const prototype = instance && typeof instance === 'object' && Object.getPrototypeOf(instance);
      for (const name of prototype ? this.scanner.getAllMethodNames(prototype) : []) {
        const task = Reflect.getMetadata('task', prototype[name]);
        if (task) this.tasks.set(task, prototype[name].bind(instance));
      }
    }
  }

  get wrapper() {
    return this.discovery.getProviders().find(({ token }) => token === Tasks)!;
  }
}

const [First, Second] = ['First', 'Second'].map((name) => providerOf(name, Tasks));
const providers = [Log, Tasks, Runner, First, Second, { provide: 'NAME', useValue: 'shop' }];
const config = [nestModule({ imports: [DiscoveryModule], providers }, { warn: false })];

describe.each([false, true])('with lazy: %s', (lazy) => {
  const open = (tasks, body) =>
    withContext(
      { config, lazy, fixtures: { tasks, runner: Runner, first: First, second: Second } },
      body,
    );

  test("a mock answers a call of its prototype's method", () =>
    open(mockBean(Tasks), ({ tasks, runner }) => {
      tasks.run.mockReturnValue('mocked');
      const { metatype } = runner.wrapper;
      expect([runner.tasks.get('daily')(), metatype.prototype.run.call(tasks)]).toEqual([
        'mocked',
        'mocked',
      ]);
      expect([
        metatype.name,
        Reflect.getMetadata('tasks', metatype),
        tasks instanceof metatype,
      ]).toEqual(['Tasks', true, true]);
    }));

  test('a spy records such a call once, and other instances are left alone', () =>
    open(spyBean(Tasks), ({ tasks, runner }) => {
      expect([runner.tasks.get('daily')(), tasks.run(), new Tasks(tasks.log).run()]).toEqual([
        'real',
        'real',
        'real',
      ]);
      expect(tasks.run).toHaveBeenCalledTimes(2);
      expect([tasks instanceof Tasks, tasks.constructor, runner.wrapper.metatype]).toEqual([
        true,
        Tasks,
        Tasks,
      ]);
    }));

  @Injectable()
  @SetMetadata('tasks', true)
  class FakeTasks {
    @Inject('NAME') name!: string;
    constructor(readonly log: Log) {}
  }
  const slowly = wrapBean(Tasks, async (tasks, use) => {
    await new Promise((resolve) => setTimeout(resolve, 5));
    await use(tasks);
  });

  test.each([
    ['replaceBean with a class', replaceBean(Tasks, { class: FakeTasks as never }), FakeTasks],
    ['wrapBean', slowly, Tasks],
  ])('%s leaves a class provider', (_, fixture, type) =>
    open(fixture, ({ tasks, runner, first, second }) => {
      const { metatype, isNotMetatype, instance } = runner.wrapper;
      expect([metatype, isNotMetatype]).toEqual([type, false]);
      expect([tasks.log.source, tasks.name]).toEqual([type.name, 'shop']);
      expect([instance, first.given[0], second.given[0]].map((it) => it === tasks)).toEqual([
        true,
        true,
        true,
      ]);
    }),
  );

  test('a class without the marks of the one that it replaces is still found by them', () =>
    open(replaceBean(Tasks, { class: class Plain {} as never }), ({ runner }) => {
      expect(Reflect.getMetadata('tasks', runner.wrapper.metatype)).toBe(true);
    }));
});

test.each([Scope.TRANSIENT, Scope.REQUEST])(
  'each instance of a scoped class is wrapped (scope %i)',
  (scope) => {
    const scoped = [...providers, { provide: Tasks, useClass: Tasks, scope }];
    const wrap = wrapBean(Tasks, async (tasks, use) =>
      use(await Promise.resolve({ inner: tasks } as never)),
    );
    const fixtures = { wrap, first: First, second: Second };
    return withContext(
      { config: [nestModule({ imports: [DiscoveryModule], providers: scoped })], fixtures },
      ({ first, second }) => {
        const [one, other] = [first, second].map(
          ({ given }) => (given[0] as { inner: Tasks }).inner,
        );
        expect([one!.name, other!.run(), one === other]).toEqual([
          'shop',
          'real',
          scope === Scope.REQUEST,
        ]);
      },
    );
  },
);

test('a class that replaces one in a cycle is given its peer', () => {
  @Injectable()
  class Hen {
    constructor(@Inject(forwardRef(() => Egg)) readonly egg: unknown) {}
  }
  @Injectable()
  class Egg {
    constructor(@Inject(forwardRef(() => Hen)) readonly hen: unknown) {}
  }
  class FakeHen extends Hen {}
  const fixtures = { hen: replaceBean(Hen, { class: FakeHen }), egg: Egg };
  return withContext(
    { config: [nestModule({ providers: [Hen, Egg] })], fixtures },
    ({ hen, egg }) => {
      expect([hen instanceof FakeHen, hen.egg === egg, egg.hen === hen]).toEqual([
        true,
        true,
        true,
      ]);
    },
  );
});
