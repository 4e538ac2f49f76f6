// Runs the suites and the examples in one worker that keeps its modules, with the files shuffled.
// Further arguments go to Vitest: --sequence.seed=N repeats an order.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from './entries.mjs';

const vitest = join(root, 'node_modules/vitest/vitest.mjs');
const flags = ['--no-isolate', '--maxWorkers=1', '--sequence.shuffle.files'];
const examples = ['shop', 'billing', 'nest'].map((name) => `--root=examples/${name}`);

for (const target of ['.suite.ts', ...examples]) {
  const args = [vitest, 'run', target, ...flags, ...process.argv.slice(2)];
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
