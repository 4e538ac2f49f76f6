import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds package.json. */
export const root = fileURLToPath(new URL('..', import.meta.url));

/** The contents of package.json. */
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** The entry points. `exports` in package.json is their only list: dist mirrors the source paths. */
export const entries = Object.entries(manifest.exports)
  .filter(([, targets]) => targets.import)
  .map(([subpath, targets]) => {
    const name = targets.import.slice('./dist/esm/'.length, -'.js'.length);
    return { name, specifier: manifest.name + subpath.slice(1), source: join(root, `${name}.ts`) };
  });
