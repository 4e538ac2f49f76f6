export * from 'beanbed/jest';
export { describe, expect, test } from '@jest/globals';
