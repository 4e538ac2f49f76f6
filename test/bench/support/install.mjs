import { execSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { bench, node, root } from './workspace.mjs';

/** Installs the peers if need be, builds beanbed, and puts a copy of it beside them. */
export function install() {
  const installed = join(bench, 'node_modules', '.package-lock.json');
  const locked = statSync(join(bench, 'package-lock.json')).mtimeMs;
  if (!existsSync(installed) || statSync(installed).mtimeMs < locked) {
    execSync('npm ci --legacy-peer-deps --no-audit --no-fund', { cwd: bench, stdio: 'inherit' });
  }
  node([join(root, 'scripts', 'build.mjs'), '--js']);
  // A link would be followed out of node_modules, and the runners would transform it as source.
  const copy = join(bench, 'node_modules', 'beanbed');
  rmSync(copy, { recursive: true, force: true });
  for (const name of ['package.json', 'dist']) {
    cpSync(join(root, name), join(copy, name), { recursive: true });
  }
}
