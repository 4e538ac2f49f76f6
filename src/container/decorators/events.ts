import { checkListenerArguments } from '../definition/bean-rules.js';
import type { ListenerArguments } from '../definition/bean.js';
import { decorator, refuseBareUse, type Decorator } from './apply.js';

/** Calls a method with each event of these classes, by default that of its parameter. */
export function EventListener(...events: ListenerArguments): Decorator {
  refuseBareUse('EventListener', events);
  checkListenerArguments('@EventListener', events);
  return decorator(EventListener, 'EventListener', ['method'], events);
}
