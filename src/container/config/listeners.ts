import { designType, findMark } from '../decorators/metadata.js';
import type { BeanOptions } from '../definition/bean.js';
import { hasContract } from '../definition/contracts.js';
import type { Definition, Listener, Member, Members } from '../definition/definition.js';
import { isClass, isErased, type Class } from '../definition/key.js';
import { NO_METADATA, whyErased } from '../definition/need.js';
import { isRecord, kindOf } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import { listOf } from '../../support/values.js';
import { membersMarked } from './declared.js';

function listenerFor(member: Member, args: readonly unknown[], order?: number): Listener {
  const immediate = args.some((entry) => isRecord(entry) && entry.immediate);
  const publishResult = args.some((entry) => isRecord(entry) && entry.publishResult);
  return { member, events: args.filter(isClass), order, immediate, publishResult };
}

/** The `@EventListener` methods of a class. */
export function decoratedListeners(type: Class): Listener[] {
  return membersMarked(type, 'EventListener').map(({ owner, member }) => {
    const { args, site } = findMark(member.marks, 'EventListener')!;
    const order = findMark(member.marks, 'Order')?.args[0] as number | undefined;
    if (args.some(isClass)) return listenerFor(member, args, order);
    const types = designType('paramtypes', owner, member);
    const event: unknown = Array.isArray(types) ? types[0] : NO_METADATA;
    if (!isErased(event)) return listenerFor(member, [event, ...args], order);
    const cause =
      Array.isArray(types) && types.length === 0 ? 'it has no parameter' : whyErased(event);
    throw errorFrom({
      code: 'UNKNOWN_TYPE',
      headline: `Cannot tell which events a listener wants: ${cause}`,
      rows: [{ label: 'declared', text: `${owner.name}.${String(member.key)}()`, site }],
      advice: 'Name their classes: @EventListener(OrderPlaced), or @EventListener(Object) for all.',
    });
  });
}

/** The listeners declared in the `listeners` option of `bean()`. */
export function optionListeners({ listeners = {} }: BeanOptions): Listener[] {
  return Object.entries(listeners).map(([key, args]) =>
    listenerFor({ key }, listOf<unknown>(args)),
  );
}

/** Adds `onApplicationEvent` to a bean's listeners if the bean is an `ApplicationListener`. */
export function withApplicationListener(
  members: Members,
  type: Class | undefined,
  { name, keys, recipe, site }: Definition,
): Members {
  if (!hasContract(keys, '~listener') && !(type && type !== keys[0] && '~listener' in type))
    return members;
  const key = 'onApplicationEvent';
  if (recipe.kind === 'inherited' || members.listeners.some(({ member }) => member.key === key))
    return members;
  const owner = [type, ...keys].find((next) => isClass(next) && 'eventType' in next) as Class;
  const { eventType } = owner as { eventType?: unknown };
  const events = listOf(eventType);
  if (events.length === 0 || !events.every(isClass)) {
    throw errorFrom({
      code: 'INVALID_DEFINITION',
      headline: `${owner.name}.eventType must be a class or an array of classes, but is ${kindOf(eventType)}`,
      rows: [{ label: 'declared', text: name, site }],
      advice:
        'Name the classes of the events. One that is undefined may come from a circular import.',
    });
  }
  return { ...members, listeners: [...members.listeners, listenerFor({ key }, events)] };
}
