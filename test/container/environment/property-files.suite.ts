import { describePropertyFiles } from './property-files-behaviour.js';

describePropertyFiles();
