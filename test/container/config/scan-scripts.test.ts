import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scan } from 'beanbed';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bareCode, isScript } from '../../../src/container/config/scan/code.js';
import { start } from '../support.js';

test.each([
  'function seed() { this.done = true; }\nseed();',
  "// export nothing\nconsole.log('module.exports');",
  'class Seeder {}\nnew Seeder().run();\nexport {};',
  'export type Row = string;\nexport interface Table {}\nseed();',
  'Object.defineProperty(exports, "__esModule", { value: true });\nseed();',
  'if (require.main === module) seed(manifest.exports, db.export());',
  "import { Service } from 'beanbed';\nclass Own {}\nService()(Own);",
])('a scan does not run %j', (code) => {
  expect(isScript(bareCode(code))).toBe(true);
});

test.each([
  'export default make();',
  "export * from './cart.js';",
  'export { Cart };',
  'export = Cart;',
  'module.exports = { Cart };',
  "module['exports'] = Cart;",
  'exports.Cart = Cart;',
  "__exportStar(require('./cart'), exports);",
  'Object.defineProperty(exports, "Cart", { value: Cart });',
  'this.Cart = Cart;',
  'register(module);',
  "import { Service } from 'beanbed';\nimport { Mailer } from './mailer.js';\nService()(Mailer);",
])('a scan runs %j', (code) => {
  expect(isScript(bareCode(code))).toBe(false);
});

test('describe() lists the files that export nothing, and runScripts runs them', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'seed.mjs'), "process.emit('seeded');");
  writeFileSync(join(folder, 'types.ts'), 'export type Row = string;');
  const seeded = vi.fn();
  process.once('seeded', seeded);

  const skipping = (await start([scan(folder)])).describe();
  expect(skipping.scripts).toEqual([expect.stringMatching(/seed.mjs$/)]);
  expect(skipping.withoutLines().toText()).toMatch(/export nothing\n.*seed.mjs/);
  expect(seeded).not.toHaveBeenCalled();

  const running = await start([scan({ basePackages: folder, runScripts: true })]);
  expect([running.describe().scripts, seeded.mock.calls]).toEqual([undefined, [[]]]);
});
