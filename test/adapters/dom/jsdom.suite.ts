/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describeDom } from './behaviour.js';

describeDom(/jsdom/);
