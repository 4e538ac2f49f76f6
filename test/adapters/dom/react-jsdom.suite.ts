/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeReact } from './react-behaviour.js';

describeReact();
