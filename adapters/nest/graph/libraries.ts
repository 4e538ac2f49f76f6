// What the module graph does not show about Nest's own libraries. None of them is imported.
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import type { Class } from '../../../src/container/definition/key.js';
import { marksOf, marksOn } from './decorated.js';
import { declaresAny, takes, typeOf, type Part } from './model.js';

/** Whether requests are routed to a class: a controller, a gateway, or a resolver, scalar or plugin of GraphQL. */
export function handlesRequests(part: Part): boolean {
  if (part.entry) return true;
  if (part.kind !== 'provider' || part.way === 'alias') return false;
  return marksOn(typeOf(part)).keys.some(
    (key) => typeof key === 'string' && /^(graphql|websockets):/.test(key),
  );
}

/** Whether a part has work only in an application that serves requests. */
export function servesRequests(part: Part): boolean {
  if (part.kind === 'module')
    return declaresAny(part, ['configure']) || takes(part, HttpAdapterHost, ModulesContainer);
  return !!part.role || isPassportStrategy(part) || handlesRequests(part);
}

/** Whether a part is a Passport strategy. One registers itself as it is made, and guards find it by its name. */
export function isPassportStrategy(part: Part): boolean {
  return 'getPassportInstance' in ((typeOf(part)?.prototype ?? {}) as object);
}

const QUEUE_KEYS = [
  'bullmq:processor_metadata',
  'bullmq:queue_events_listener_metadata',
  'bull:module_queue',
];

/** For a class that Bull would connect to a queue: the key of the metadata that says so, and the queue's token. */
export function queueOf(part: Part): { key: string; token: string } | undefined {
  const key = QUEUE_KEYS.find((it) => marksOf(part).onClass.includes(it));
  if (!key) return undefined;
  const { name, queueName } = Reflect.getMetadata(key, part.recipe as Class) as Record<
    string,
    string | undefined
  >;
  return { key, token: `BullQueue_${name ?? queueName ?? 'default'}` };
}
