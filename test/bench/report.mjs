// Prints the saved results as Markdown, and draws docs/performance.svg from them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chart } from './report/chart.mjs';
import { tables } from './report/tables.mjs';
import { resultsFile, root } from './support/workspace.mjs';

const results = existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, 'utf8')) : {};
if (!results.cycle || !results.cold) {
  console.error('The chart needs saved results: run `npm run bench` first.');
  process.exit(1);
}
console.log(`${results.machine}\n\n${tables(results)}`);
writeFileSync(join(root, 'docs', 'performance.svg'), chart(results));
