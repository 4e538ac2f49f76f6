import { parseArgs } from 'node:util';
import { install } from './support/install.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, only: { type: 'string' } },
});
install();
for (const part of positionals.length ? positionals : ['cycle']) {
  const { default: measure } = await import(`./parts/${part}.mjs`);
  console.table(await measure({ quick: values.quick, only: values.only?.split(',') }));
}
