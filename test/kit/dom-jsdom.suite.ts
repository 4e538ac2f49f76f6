/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeDom } from './dom-behaviour.js';

describeDom(/jsdom/);
