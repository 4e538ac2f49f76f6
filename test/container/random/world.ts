import {
  ApplicationContext,
  bean,
  BeanError,
  BeanScope,
  lazy,
  providerOf,
  ScopeInstance,
  type BeanOptions,
  type Provider,
} from 'beanbed';
import type fc from 'fast-check';
import { isDeferred, type Spec, type Step } from './graphs.js';

/** What one context did, on a clock that all contexts of a scenario share. */
export class World {
  readonly things: Thing[] = [];
  readonly failed = new Set<number>();
  context: ApplicationContext | undefined;
  job = new ScopeInstance();
  /** When it was given up, which `withContext` follows with a `close()` of its own. */
  ending = Infinity;
  closeCalled = Infinity;
  closed = Infinity;
  /** When all requests had ended, if the context was still open then. */
  settled: number | undefined;

  constructor(
    readonly scheduler: fc.Scheduler,
    readonly now: () => number,
    readonly faults: string[],
  ) {}

  end() {
    this.ending = Math.min(this.ending, this.now());
  }

  async close() {
    if (!this.context) return;
    this.end();
    this.closeCalled = Math.min(this.closeCalled, this.now());
    await this.context.close();
  }

  /** Waits for work that may fail, but with a BeanError alone. */
  async tolerate<T>(work: () => T) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof BeanError)) this.faults.push(`not a BeanError: ${String(error)}`);
      return undefined;
    }
  }
}

/** An instance of a generated bean, with the times at which things happened to it. */
export class Thing {
  readonly holds: Thing[] = [];
  readonly made: number;
  /** When its factory returned it. */
  produced: number | undefined;
  initBegan: number | undefined;
  initialised: number | undefined;
  readonly destroyBegan: number[] = [];
  destroyed: number | undefined;

  constructor(
    readonly world: World,
    readonly id: number,
    readonly spec: Spec,
  ) {
    this.made = world.now();
    world.things.push(this);
  }

  /** One of its callbacks, which is async only if it has to be. */
  perform(step: Step, waits: Promise<unknown>[], done: () => void, canWait = true) {
    const { world, spec, id } = this;
    if (spec.closes === step) waits.push(world.tolerate(() => world.close()));
    if (canWait && spec.slow.includes(step))
      waits.push(world.scheduler.schedule(Promise.resolve(), `${step} b${id}`));
    const finish = () => {
      if (step === 'destroy') this.destroyed = world.now();
      if (spec.fails?.at === step && !(spec.fails.once && world.failed.has(id))) {
        world.failed.add(id);
        throw new Error(`b${id} fails in ${step}`);
      }
      done();
    };
    return canWait && waits.length > 0 ? Promise.all(waits).then(finish) : finish();
  }
}

class JobScope extends BeanScope {
  static override scopeName = 'job';

  constructor(private readonly world: World) {
    super();
  }

  current() {
    return this.world.job;
  }
}

const nothing = () => undefined;

function optionsFor(spec: Spec, id: number, worldName: string) {
  const named = (...hows: string[]) =>
    spec.edges.flatMap((edge, at) => (hows.includes(edge.how) ? [{ ...edge, at }] : []));
  const given = named('argument', 'lazy', 'provider');

  class Plain extends Thing {
    [member: `e${number}`]: unknown;

    constructor(world: World, ...args: unknown[]) {
      super(world, id, spec);
      given.forEach(({ at }, position) => (this[`e${at}`] = args[position]));
      if (spec.kind !== 'factory') void this.perform('make', [], nothing, false);
    }
  }

  class Managed extends Plain {
    inject() {
      for (const { at } of named('argument', 'field')) this.holds.push(this[`e${at}`] as Thing);
      return this.perform('inject', [], nothing);
    }

    init() {
      this.initBegan = this.world.now();
      const waits: Promise<unknown>[] = [];
      const hold = (other: unknown) => this.holds.push(other as Thing);
      const used = spec.edges.flatMap((edge, at) => (edge.used ? { ...edge, at } : []));
      for (const { how, at } of used.filter(({ how }) => isDeferred(how))) {
        const member = this[`e${at}`];
        if (how === 'lookup') hold((member as () => Thing).call(this));
        if (how === 'lazy') hold((member as { self: Thing }).self);
      }
      for (const { at } of used.filter(({ how }) => how === 'provider')) {
        const provider = this[`e${at}`] as Provider<Thing>;
        waits.push(this.world.tolerate(() => provider.getAsync().then(hold)));
      }
      return this.perform('init', waits, () => (this.initialised = this.world.now()));
    }

    stop() {
      this.destroyBegan.push(this.world.now());
      return this.perform('destroy', [], nothing);
    }
  }

  function factory(world: World, ...args: unknown[]) {
    const product = new Managed(world, ...args);
    const work = product.perform('make', [], () => (product.produced = world.now()));
    return work ? work.then(() => product) : product;
  }

  const members = (how: string) =>
    Object.fromEntries(named(how).map(({ at, to }) => [`e${at}`, `b${to}`]));
  const wrappers = { lazy, provider: providerOf } as Record<string, (name: string) => unknown>;
  return {
    ...(spec.kind === 'factory' ? { factory } : { class: spec.kind === 'plain' ? Plain : Managed }),
    ...(spec.kind !== 'plain' && {
      methods: { inject: [] },
      initMethod: 'init',
      destroyMethod: 'stop',
    }),
    ...(spec.scope === 'lazy' ? { lazy: true } : { scope: spec.scope }),
    inject: [worldName, ...given.map(({ how, to }) => wrappers[how]?.(`b${to}`) ?? `b${to}`)],
    fields: members('field'),
    lookups: members('lookup'),
    ...(named('dependsOn').length > 0 && {
      dependsOn: named('dependsOn').map(({ to }) => `b${to}`),
    }),
  } as unknown as BeanOptions;
}

// Lets a bean see what is behind a lazy proxy.
Object.defineProperty(Thing.prototype, 'self', {
  get(this: Thing) {
    return this;
  },
});

function connect(world: World, context: ApplicationContext) {
  world.context = context;
  return {};
}

/** Declares the beans with these ids once, and gives the `config` for each world that runs them. */
export function declare(beans: Spec[], ids: number[], worldName: string, withScope: boolean) {
  const declared = ids.map((id) =>
    beans[id]!.kind === 'value' ? id : bean(`b${id}`, optionsFor(beans[id]!, id, worldName)),
  );
  const connection = bean(`${worldName}Connection`, {
    factory: connect,
    inject: [worldName, ApplicationContext],
    lazy: false,
  });
  const scope = withScope ? [bean(JobScope, { inject: [worldName] })] : [];
  return (world: World) => [
    bean(worldName, { value: world }),
    connection,
    ...scope,
    ...declared.map((entry) =>
      typeof entry === 'number'
        ? bean(`b${entry}`, { value: new Supplied(world, entry, beans[entry]!) })
        : entry,
    ),
  ];
}

class Supplied extends Thing {
  close() {
    this.destroyBegan.push(this.world.now());
  }
}
