// npm run bench -- [part...] [--publish] [--quick] [--only=beanbed,tsyringe] [--workload=mixed,ordered]
import { existsSync, readFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { tables } from './report/tables.mjs';
import { workloads } from './support/applications.mjs';
import { install } from './support/install.mjs';
import { resultsFile, write } from './support/workspace.mjs';

const PARTS = ['workloads', 'cycle', 'cold', 'mocks', 'suite', 'nest', 'runs', 'growth', 'scaling'];

function checkNames(kind, names, known) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  console.error(`There is no ${kind} "${unknown}". The ${kind}s are ${known.join(', ')}.`);
  process.exit(1);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    publish: { type: 'boolean' },
    quick: { type: 'boolean' },
    only: { type: 'string' },
    workload: { type: 'string' },
  },
});
const { quick } = values;
const [only, workload] = [values.only?.split(','), values.workload?.split(',')];
checkNames('part', positionals, PARTS);
checkNames('workload', workload ?? [], Object.keys(workloads));
if (values.publish && (quick || only || workload)) {
  console.error('--publish needs a full run: leave out --quick, --only and --workload.');
  process.exit(1);
}

install();
const machine = `Node ${process.versions.node}, ${type()}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
const results = existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, 'utf8')) : {};
console.log(machine);
for (const part of positionals.length ? positionals : workload ? ['workloads'] : PARTS) {
  const { default: measure } = await import(`./parts/${part}.mjs`);
  const measured = await measure({ quick, only, workload });
  console.log(`\n${tables({ [part]: measured })}`);
  // Trial runs must not end up in the chart.
  if (quick || only || workload) continue;
  write(
    'results.json',
    JSON.stringify(Object.assign(results, { machine, [part]: measured }), null, 2),
  );
}
if (values.publish) await import('./report.mjs');
