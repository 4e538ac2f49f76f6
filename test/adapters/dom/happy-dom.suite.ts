/**
 * @vitest-environment happy-dom
 * @jest-environment @happy-dom/jest-environment
 */
import { describeDom } from './behaviour.js';

describeDom(/HappyDOM/);
