import { execSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { bench, node, root } from './workspace.mjs';

/** Builds beanbed, and installs it with the peers. */
export function install() {
  node([join(root, 'scripts', 'build.mjs'), '--js']);
  installIn(bench);
}

/** Installs a folder's packages if need be, and puts a copy of the built beanbed beside them. */
export function installIn(folder) {
  const installed = join(folder, 'node_modules', '.package-lock.json');
  const locked = statSync(join(folder, 'package-lock.json')).mtimeMs;
  if (!existsSync(installed) || statSync(installed).mtimeMs < locked) {
    execSync('npm ci --legacy-peer-deps --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
  }
  // A link would be followed out of node_modules, and the runners would transform it as source.
  const copy = join(folder, 'node_modules', 'beanbed');
  rmSync(copy, { recursive: true, force: true });
  for (const name of ['package.json', 'dist']) {
    cpSync(join(root, name), join(copy, name), { recursive: true });
  }
}
