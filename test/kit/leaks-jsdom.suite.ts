/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeLeaks } from './leaks-behaviour.js';

describeLeaks();
