export * from 'beanbed/vitest';
export { describe, expect, test } from 'vitest';
