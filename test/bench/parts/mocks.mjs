import { join } from 'node:path';
import { adapters, measureWith } from '../support/runners.mjs';
import { bench } from '../support/workspace.mjs';

/** The ms for a mock of a 20-method class, by adapter. */
export default function mocks({ quick, only = adapters }) {
  const timing = quick ? { rounds: 3, time: 100 } : { rounds: 9, time: 60, warmup: 400 };
  const path = join(bench, 'probes', 'mocks.mjs');
  const peers = { jest: 'jest-mock-extended' };
  return Object.fromEntries(
    only.map((name) => [name, measureWith(name, path, timing, peers[name])]),
  );
}
