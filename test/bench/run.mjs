// npm run bench -- [part...] [--quick] [--only=beanbed,tsyringe]
import { existsSync, readFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { tables } from './report/tables.mjs';
import { install } from './support/install.mjs';
import { resultsFile, write } from './support/workspace.mjs';

const PARTS = ['cycle', 'cold', 'mocks', 'suite', 'growth'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, only: { type: 'string' } },
});
const unknown = positionals.find((part) => !PARTS.includes(part));
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are ${PARTS.join(', ')}.`);
  process.exit(1);
}

install();
const machine = `Node ${process.versions.node}, ${type()}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
const results = existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, 'utf8')) : {};
console.log(machine);
for (const part of positionals.length ? positionals : PARTS) {
  const { default: measure } = await import(`./parts/${part}.mjs`);
  const measured = await measure({ quick: values.quick, only: values.only?.split(',') });
  console.log(`\n${tables({ [part]: measured })}`);
  // Trial runs must not end up in the chart.
  if (values.quick || values.only) continue;
  write(
    'results.json',
    JSON.stringify(Object.assign(results, { machine, [part]: measured }), null, 2),
  );
}
