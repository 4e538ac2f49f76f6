// What the module graph does not show about Nest's own libraries. None of them is imported.
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import type { Class } from '../../../src/container/definition/key.js';
import { marksOf, metadataOn } from './decorated.js';
import { declaresAny, takes, typeOf, type ProviderNode } from './model.js';

/** Whether requests are routed to a class: a controller, a gateway, or a resolver, scalar or plugin of GraphQL. */
export function handlesRequests(node: ProviderNode): boolean {
  if (node.entry) return true;
  if (node.kind !== 'provider' || node.providerKind === 'alias') return false;
  return metadataOn(typeOf(node)).keys.some(
    (key) => typeof key === 'string' && /^(graphql|websockets):/.test(key),
  );
}

/** Whether a node has work only in an application that serves requests. */
export function servesRequests(node: ProviderNode): boolean {
  if (node.kind === 'module')
    return declaresAny(node, ['configure']) || takes(node, HttpAdapterHost, ModulesContainer);
  return !!node.role || isPassportStrategy(node) || handlesRequests(node);
}

/** Whether a node is a Passport strategy. One registers itself as it is made, and guards find it by its name. */
export function isPassportStrategy(node: ProviderNode): boolean {
  return 'getPassportInstance' in ((typeOf(node)?.prototype ?? {}) as object);
}

const QUEUE_KEYS = [
  'bullmq:processor_metadata',
  'bullmq:queue_events_listener_metadata',
  'bull:module_queue',
];

/** For a class that Bull would connect to a queue: the key of the metadata that says so, and the queue's token. */
export function queueOf(node: ProviderNode): { key: string; token: string } | undefined {
  const key = QUEUE_KEYS.find((it) => marksOf(node).onClass.includes(it));
  if (!key) return undefined;
  const { name, queueName } = Reflect.getMetadata(key, node.recipe as Class) as Record<
    string,
    string | undefined
  >;
  return { key, token: `BullQueue_${name ?? queueName ?? 'default'}` };
}
