import { checkListenerArguments } from '../definition/bean-rules.js';
import type { ListenerArguments } from '../definition/bean.js';
import { decorator, requireParentheses, type Decorator } from './apply.js';

/** Calls a method for each event of these classes. The default is the declared type of its parameter. */
export function EventListener(...events: ListenerArguments): Decorator {
  requireParentheses('EventListener', events);
  checkListenerArguments('@EventListener', events);
  return decorator(EventListener, 'EventListener', ['method'], events);
}
