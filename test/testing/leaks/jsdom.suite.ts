/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeLeaks } from './behaviour.js';

describeLeaks();
