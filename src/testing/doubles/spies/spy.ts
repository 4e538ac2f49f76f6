import type { Class } from '../../../container/definition/key.js';
import { BeanError } from '../../../support/errors/bean-error.js';
import { isShared } from '../../../support/sharing.js';
import { isObject } from '../../../support/values.js';
import { MockFunctionHandler, MockObjectHandler } from '../mocks/handlers.js';
import type { Stubs } from '../stubs/stubs.js';
import { Changes } from './changes.js';
import { MemberStub, standIns } from './member-stub.js';
import { constructWatched, patch } from './patch.js';
import { SpyState } from './spy-state.js';
import { unwrapClosedSpies, wrapperOf } from './wrapper.js';

// Only Node can detect a proxy. Elsewhere one is noticed when it lists no methods or rejects the spies.
function isProxy(value: object): boolean {
  const util = typeof process === 'undefined' ? undefined : process.getBuiltinModule?.('util');
  return util?.types.isProxy(value) ?? false;
}

/** Spies on every instance of one bean, for one test. */
export class Spy {
  private readonly watch: SpyState;
  private readonly endings: (() => void)[] = [];
  private madeStandIn: object | undefined;

  constructor(label: string, stubs: Stubs, deep: boolean, test: object) {
    this.watch = new SpyState(new MemberStub(label, stubs), deep, test);
  }

  /** Runs the constructor or factory of an instance, which is likely to be of the class `type`. */
  construct(type: Class, make: () => unknown): unknown {
    return constructWatched(this.watch, type, make);
  }

  /** Returns the object to inject: the instance, patched in place if it is `owned`, or else a proxy around it. */
  on(given: unknown, owned: boolean): object {
    const { watch } = this;
    if (!isObject(given)) throw cannotSpy(watch.root.name, given);
    if (wrapperOf(given)?.watcher === watch) return given;
    const instance = unwrapClosedSpies(given);
    const known = watch.instances.get(instance);
    if (known) return known;

    watch.instances.set(instance, instance);
    const mayPatch =
      owned &&
      typeof instance !== 'function' &&
      !isShared(instance) &&
      !Changes.arePatching(instance);
    const ending = mayPatch ? patch(watch, instance) : undefined;
    if (ending) this.endings.push(ending);
    // A proxy may make up methods that it does not list.
    if (ending && !isProxy(instance)) return instance;
    const wrapper = watch.wrap(instance, watch.root);
    watch.changesOf(instance);
    watch.instances.set(instance, wrapper);
    return wrapper;
  }

  /** An object that holds the stubs which all instances share, even before there is one. */
  standIn(type: Class | undefined): object {
    const { root, deep } = this.watch;
    const holder = (channel: MemberStub): object => {
      if (!deep) return channel.stub;
      const { name: label, stubs } = channel;
      const member = (key: string | symbol): object => holder(channel.member(key));
      const stub = (): MemberStub['stub'] => channel.stub;
      return remembered(
        new MockFunctionHandler({
          label,
          type: undefined,
          stubs,
          deep,
          certain: true,
          stub,
          member,
        }),
      );
    };
    return (this.madeStandIn ??= remembered(
      new MockObjectHandler({
        label: root.name,
        type,
        deep,
        member: (key) => holder(root.member(key)),
      }),
    ));
  }

  /** Gives the instances their real behaviour back. The calls recorded so far stay readable on them. */
  close(): void {
    this.watch.close();
    for (const end of this.endings.splice(0)) end();
  }
}

function remembered({ proxy }: { proxy: object }): object {
  standIns.add(proxy);
  return proxy;
}

function cannotSpy(label: string, value: unknown): BeanError {
  const kind = value === null || value === undefined ? String(value) : `a ${typeof value}`;
  return new BeanError(
    'INVALID_OVERRIDE',
    `Cannot spy on ${label}: the bean is ${kind}, which has no calls to record.\n` +
      `Use replaceBean(key, { value }) to change it.`,
  );
}
