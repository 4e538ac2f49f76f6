import { BeanError } from '../../../support/errors/bean-error.js';
import type { Callable } from '../../../support/values.js';
import { memberName, type Member, type Stubs } from '../stubs/stubs.js';

interface Call {
  readonly original: Callable;
  readonly self: unknown;
  /** Runs the real code. */
  readonly proceed: Callable;
}

/** Routes calls of one member of a spied bean to a stub that all instances share. Nested members get children. */
export class MemberStub {
  private made: Callable | undefined;
  private readonly members = new Map<Member, MemberStub>();
  private current: Call | undefined;
  private latest: Callable | undefined;

  constructor(
    readonly name: string,
    readonly stubs: Stubs,
    private readonly bean: string = name,
  ) {}

  get stub(): Callable {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the fallback has a `this` of its own.
    const channel = this;
    return (this.made ??= this.stubs.create(
      this.name,
      function (...args) {
        const proceed = channel.current?.proceed ?? channel.latest;
        if (!proceed || standIns.has(this as object)) throw channel.calledOnStandIn();
        return Reflect.apply(proceed, this, args);
      },
      'spy',
    ));
  }

  member(key: Member): MemberStub {
    let channel = this.members.get(key);
    if (!channel) {
      channel = new MemberStub(memberName(this.name, key), this.stubs, this.bean);
      this.members.set(key, channel);
    }
    return channel;
  }

  /** Records a call of `original`. Unless the test has stubbed the method, `proceed` runs the real code. */
  call(call: Call, args: unknown[]): unknown {
    const outer = this.current;
    // A field that wraps the method of the same name, or a call to `super`, is recorded as one call.
    if (outer && outer.self === call.self && outer.original !== call.original)
      return Reflect.apply(call.proceed, call.self, args);
    this.current = call;
    this.latest = call.proceed;
    try {
      return Reflect.apply(this.stub, call.self, args);
    } finally {
      this.current = outer;
    }
  }

  private calledOnStandIn(): BeanError {
    return new BeanError(
      'INVALID_OVERRIDE',
      `${this.name} was called on the spy fixture, which stands for every instance of ${this.bean} and is not one itself.\n` +
        `Stub and assert on the fixture; call the method on an instance from context.getBean().`,
    );
  }
}

/** The `spyBean` fixture values of non-singleton beans. They hold the shared stubs, but are not instances. */
export const standIns = new WeakSet<object>();
