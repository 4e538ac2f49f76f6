// Puts the saved results into docs/performance.md, and draws docs/performance.svg from them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { chart } from './report/chart.mjs';
import { sections } from './report/tables.mjs';
import { resultsFile, root } from './support/workspace.mjs';

const results = existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, 'utf8')) : {};
const missing = Object.keys(sections).filter((part) => !results[part]);
const filepath = join(root, 'docs', 'performance.md');
const published = readFileSync(filepath, 'utf8');
// The page names one machine, so a part keeps its published table only if that is still the one.
if (missing.length > 0 && !published.includes(textOf('machine'))) {
  console.error(`Some results are not saved: run \`npm run bench -- ${missing.join(' ')}\` first.`);
  process.exit(1);
}

function textOf(part) {
  if (part === 'machine') return `Measured on ${results.machine}.`;
  return sections[part](results[part]).slice(1).join('\n\n');
}

const page = published.replace(/<!-- (\w+) -->.*?<!-- \/\1 -->/gs, (old, part) =>
  missing.includes(part) ? old : `<!-- ${part} -->\n\n${textOf(part)}\n\n<!-- /${part} -->`,
);
writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
if (results.cycle && results.cold)
  writeFileSync(join(root, 'docs', 'performance.svg'), chart(results));
