import { Bean, bean, Component, Configuration, Lookup, PostConstruct, Scope, token } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, tick } from '../support.js';

function stub(...args: unknown[]): never {
  throw new Error(`The body of a lookup method ran with ${args.length} arguments`);
}

class Clock {}

@Scope('prototype')
class Job {}

class Queue {
  #taken = 0;
  @Lookup() next(): Job {
    return stub();
  }
  take() {
    return { job: this.next(), taken: ++this.#taken };
  }
}

describe('@Lookup', () => {
  test('fetches by return type on each call, and never runs the body', async () => {
    const queue = (await start([Queue, Job])).getBean(Queue);
    expect(queue.next()).toBeInstanceOf(Job);
    expect(queue.next()).not.toBe(queue.next());
  });

  test('fetches by class, token, name and forward reference', async () => {
    const Time = token<Clock>('Time');
    class User {
      @Lookup(Clock) byClass(): unknown {
        return stub();
      }
      @Lookup(Time) byToken(): unknown {
        return stub();
      }
      @Lookup('clock') byName(): unknown {
        return stub();
      }
      @Lookup(() => Clock) byReference(): unknown {
        return stub();
      }
    }
    const context = await start([User, bean(Clock, { provides: [Time] })]);
    const user = context.getBean(User);
    for (const found of [user.byClass(), user.byToken(), user.byName(), user.byReference()]) {
      expect(found).toBe(context.getBean(Clock));
    }
  });

  test('passes its arguments to a constructor and injects the remaining parameters', async () => {
    @Scope('prototype')
    @Component()
    class Receipt {
      constructor(
        readonly id: string,
        readonly total: number,
        readonly clock: Clock,
      ) {}
    }
    class Till {
      @Lookup() receipt(id: string, total: number): Receipt {
        return stub(id, total);
      }
    }
    const till = (await start([Till, Receipt, Clock])).getBean(Till);
    expect({ ...till.receipt('a', 5) }).toStrictEqual({ id: 'a', total: 5, clock: new Clock() });
  });

  test('reads a short inject list of a typed class as the parameters after its arguments', async () => {
    @Component()
    class Receipt {
      constructor(
        readonly id: string,
        readonly clock: Clock,
      ) {}
    }
    class Till {
      @Lookup() receipt(id: string): Receipt {
        return stub(id);
      }
    }
    const context = await start([
      Till,
      Clock,
      bean(Receipt, { scope: 'prototype', inject: [Clock] }),
    ]);
    expect({ ...context.getBean(Till).receipt('a') }).toStrictEqual({
      id: 'a',
      clock: new Clock(),
    });
  });

  test('passes its arguments to a @Bean method', async () => {
    @Configuration()
    class Config {
      @Bean() @Scope('prototype') receipt(id: string, clock: Clock) {
        return [id, clock];
      }
    }
    class Till {
      @Lookup('receipt') receipt(id: string): unknown {
        return stub(id);
      }
    }
    expect((await start([Till, Config, Clock])).getBean(Till).receipt('a')).toStrictEqual([
      'a',
      new Clock(),
    ]);
  });

  test('works beside #private fields and leaves the bean an instance of its class', async () => {
    const queue = (await start([Queue, Job])).getBean(Queue);
    expect(queue.take()).toStrictEqual({ job: new Job(), taken: 1 });
    expect(queue.constructor).toBe(Queue);
    expect(Object.keys(queue)).toEqual([]);
  });

  test('fetches from the context of its own bean when several run at once', async () => {
    const config = [Queue, bean(Job, { scope: 'singleton' })];
    const contexts = await Promise.all([start(config), start(config)]);
    const jobs = await Promise.all(
      contexts.map((context) => tick().then(() => context.getBean(Queue).next())),
    );
    expect(jobs[0]).toBe(contexts[0].getBean(Job));
    expect(jobs[1]).toBe(contexts[1].getBean(Job));
    await contexts[0].close();
    expect(contexts[1].getBean(Queue).next()).toBe(jobs[1]);
  });

  test('chooses the primary candidate', async () => {
    class UrgentJob extends Job {}
    const context = await start([Queue, Job, bean(UrgentJob, { primary: true })]);
    expect(context.getBean(Queue).next()).toBeInstanceOf(UrgentJob);
  });

  test('is inherited, and ready in @PostConstruct', async () => {
    class Eager extends Queue {
      first?: Job;
      @PostConstruct() init() {
        this.first = this.next();
      }
    }
    expect((await start([Eager, Job])).getBean(Eager).first).toBeInstanceOf(Job);
  });

  test('never runs the body when called from the constructor', async () => {
    class Eager extends Queue {
      first = this.next();
    }
    expect((await start([Eager, Job])).getBean(Eager).first).toBeInstanceOf(Job);
  });

  test('awaits an async bean when the method is async', async () => {
    class Slow {
      @Lookup(Job) async next(): Promise<Job> {
        return stub();
      }
    }
    const slowJob = bean(Job, { scope: 'prototype', factory: async () => new Job() });
    const context = await start([Slow, Queue, slowJob]);
    await expect(context.getBean(Slow).next()).resolves.toBeInstanceOf(Job);
    expect((await failure(() => context.getBean(Queue).next())).code).toBe('ASYNC_BEAN');
  });

  test('is declared without decorators by the lookups option', async () => {
    class Plain {
      next(): Job {
        return stub();
      }
    }
    const context = await start([bean(Plain, { lookups: { next: Job } }), Job]);
    expect(context.getBean(Plain).next()).toBeInstanceOf(Job);
    expect(() => new Plain().next()).toThrow('body of a lookup method');
  });

  test('reports a missing bean on first use, naming the method', async () => {
    const queue = (await start([Queue])).getBean(Queue);
    const error = await failure(() => queue.next());
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toMatch(/queue.*next/);
  });

  test('says how to name a return type that was erased', async () => {
    class Vague {
      @Lookup() next(): Job | Clock {
        return stub();
      }
    }
    const error = await failure(async () => (await start([Vague, Job])).getBean(Vague).next());
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('@Lookup(');
  });

  test('fails after close', async () => {
    const context = await start([Queue, Job]);
    const queue = context.getBean(Queue);
    await context.close();
    expect((await failure(() => queue.next())).code).toBe('CONTEXT_CLOSED');
  });
});

test('a lookup takes the place of a field that holds a function', async () => {
  class Ticket {}
  class Desk {
    next = (): Ticket | undefined => undefined;
  }
  const config = [bean(Ticket, { scope: 'prototype' }), bean(Desk, { lookups: { next: Ticket } })];
  expect((await start(config)).getBean(Desk).next()).toBeInstanceOf(Ticket);
});
