import { cpSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { manifest, root } from '../../../scripts/entries.mjs';
import { run } from './command.mjs';

const GENERATED = ['.git', 'node_modules', 'dist', 'coverage'];

function copyOfTree(folder) {
  rmSync(folder, { recursive: true, force: true });
  cpSync(root, folder, { recursive: true, filter: (path) => !GENERATED.includes(basename(path)) });
  return folder;
}

/** Packs a copy of the work tree, so that the checkout's own dist is left alone. */
export async function tarball(workspace) {
  const copy = copyOfTree(join(workspace, 'packed'));
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  await run(copy, ['npm', 'pack', '--pack-destination', workspace]);
  return join(workspace, `${manifest.name}-${manifest.version}.tgz`);
}

/** A git URL for HEAD. A tree that came without its history is committed to a repository first. */
export async function gitUrl(workspace) {
  let repository = root;
  if (!existsSync(join(root, '.git'))) {
    repository = copyOfTree(join(workspace, 'repository'));
    const git = ['git', '-c', 'user.name=beanbed', '-c', 'user.email=beanbed@localhost'];
    for (const step of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) {
      await run(repository, [...git, ...step]);
    }
  }
  const head = await run(repository, ['git', 'rev-parse', 'HEAD']);
  return `git+${pathToFileURL(repository).href.replace(/\/$/, '')}#${head.trim()}`;
}
