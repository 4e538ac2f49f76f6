import { readFileSync } from 'node:fs';
import { verifyWiring } from 'beanbed/testing';
import { expect, test } from 'vitest';
import { ShopConfig } from '../../examples/shop/src/shop-config.js';

test("the manual's graph is that of the example shop", async () => {
  const page = readFileSync(new URL('../../docs/wiring.md', import.meta.url), 'utf8');
  const wiring = await verifyWiring({
    config: [ShopConfig],
    profiles: ['live', 'http', 'file', 'eu'],
    properties: { 'shop.payments.url': 'https://payments.example' },
  });
  expect(/```mermaid\n([^]*?)\n```/.exec(page.replaceAll('\r', ''))?.[1]).toBe(wiring.toMermaid());
});
