export * from 'beanbed/jest';
export { expect, test } from '@jest/globals';
