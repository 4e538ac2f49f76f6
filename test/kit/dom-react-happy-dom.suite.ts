/**
 * @vitest-environment happy-dom
 * @jest-environment @happy-dom/jest-environment
 */
import { describeReact } from './dom-react-behaviour.js';

describeReact();
