import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entries.mjs';

// Like @abraham/reflection, it has no getOwnMetadataKeys.
const program = `
  Object.assign(Reflect, { defineMetadata() {}, getOwnMetadata() {}, hasOwnMetadata: () => false });
  load('beanbed')
    .then(({ createContext }) => createContext({ config: [class Clock {}] }))
    .catch((error) => console.log(error.message));`;

test.for([
  ['import', 'const load = (name) => import(name);'],
  ['require', 'const load = async (name) => require(name);'],
])('a partial metadata polyfill that is loaded first is named, under %s', ([, loader]) => {
  const output = execFileSync(process.execPath, ['-e', loader + program], { cwd: root });
  expect(String(output)).toMatch(/@abraham\/reflection.*Import 'reflect-metadata' in its place/);
});
