// Times one application from its first import to the end of its first cycle.
import { pathToFileURL } from 'node:url';
import { checked } from '../support/workload.mjs';

const url = pathToFileURL(JSON.parse(process.argv[2]));
const start = performance.now();
const app = await import(url);
await checked(app)();
const elapsed = performance.now() - start;
await checked(app, { thorough: true })();
console.log(elapsed);
