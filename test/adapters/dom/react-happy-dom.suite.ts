/**
 * @vitest-environment happy-dom
 * @jest-environment @happy-dom/jest-environment
 */
import { describeReact } from './react-behaviour.js';

describeReact();
