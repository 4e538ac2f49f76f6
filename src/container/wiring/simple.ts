// Finds the singletons that can take the fast path at start-up, as they need only a constructor call.
import { NO_MEMBERS } from '../definition/definition.js';
import { namedCallbacksOf } from '../definition/lifecycle.js';
import type { Node, Simple } from './graph.js';

/** The prototype of a singleton's class, if it has no lifecycle callback that is recognised by method name. */
export function barePrototypeOf({ definition, singleton }: Node): object | undefined {
  const prototype = definition.type?.prototype as object | undefined;
  const isBare =
    singleton && prototype && !namedCallbacksOf(definition).some((key) => key in prototype);
  return isBare ? prototype : undefined;
}

/** The class and argument ids of a wired bean, if a constructor call is all that it needs. */
export function simpleOf(node: Node): Simple | undefined {
  const { recipe, type, binding, initMethod, destroyMethod } = node.definition;
  if (!node.prototypeWithoutCallbacks || !node.singleton || node.members !== NO_MEMBERS)
    return undefined;
  if (recipe.kind !== 'class' || binding || initMethod || destroyMethod || node.replacedBy)
    return undefined;
  if (node.prerequisites.length + node.interceptedBy.length > 0) return undefined;
  const takes: number[] = [];
  for (let index = 0; index < node.args.length; index++) {
    const { singleton } = node.args[index]!;
    if (!singleton) return undefined;
    takes.push(singleton.id);
  }
  return { type: type as Simple['type'], takes };
}
