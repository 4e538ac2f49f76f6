/**
 * @vitest-environment happy-dom
 * @jest-environment @happy-dom/jest-environment
 */
import { describeDom } from './dom-behaviour.js';

describeDom(/HappyDOM/);
