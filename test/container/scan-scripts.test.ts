import { expect, test } from 'vitest';
import { bareCode } from '../../src/config/scan/code.js';
import { isScript } from '../../src/config/scan/scripts.js';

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
