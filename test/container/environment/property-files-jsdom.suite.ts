/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { describePropertyFiles } from './property-files-behaviour.js';

describePropertyFiles();
