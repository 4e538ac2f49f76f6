/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeReact } from './dom-react-behaviour.js';

describeReact();
