import { join } from 'node:path';
import { writeApp } from '../support/contenders.mjs';
import { adapters, measureWith } from '../support/runners.mjs';
import { interleave, mapValues, median } from '../support/statistics.mjs';
import { probe, root } from '../support/workspace.mjs';

async function bySize(name, quick) {
  const paths = { 2000: writeApp(name, 2000), 20000: writeApp(name, 20_000) };
  const cold = await interleave(Object.keys(paths), quick ? 1 : 3, (size) =>
    probe('cold.mjs', paths[size]),
  );
  const timing = quick ? { rounds: 1, time: 100 } : { rounds: 7, time: 120 };
  return { cold: mapValues(cold, median), repeated: probe('cycle.mjs', { paths, ...timing }) };
}

/** How time grows with the number of beans and with depth, and memory with the number of cycles. */
export default async function growth({ quick }) {
  const memory = join(root, 'test', 'package', 'fixtures', 'memory', 'measure.cjs');
  const cycles = 10_000;
  return {
    beanbed: await bySize('beanbed', quick),
    plain: await bySize('plain', quick),
    chain: {
      'deepest last': probe('chain.mjs', { depth: 10_000, reversed: false }),
      'deepest first': probe('chain.mjs', { depth: 10_000, reversed: true }),
    },
    memory: Object.fromEntries(adapters.map((name) => [name, measureWith(name, memory, cycles)])),
  };
}
