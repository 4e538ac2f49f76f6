import { bean, createContext } from 'beanbed';
import { contextTest } from 'beanbed/vitest';
import { afterAll, expect } from 'vitest';

// A parent has to exist when the tests are collected, which takes Vitest's top-level await.
const shared = { config: [bean('seen', { factory: (name: string) => name, inject: ['owner'] })] };

for (const name of ['first', 'second']) {
  const parent = await createContext({ config: [bean('owner', { value: name })] });
  afterAll(() => parent.close());

  contextTest({ shared, parent })(
    `one shared object starts under its ${name} parent`,
    ({ context }) => {
      expect(context.getBean('seen')).toBe(name);
    },
  );
}
