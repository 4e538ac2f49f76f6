export * from 'beanbed/vitest';
export { expect, test } from 'vitest';
