// What the types of doubles cost the compiler, on Stripe and Drizzle. Build first.
// node test/bench/types.mjs [folder]   The folder has jest-mock-extended, @golevelup/ts-jest and @types/jest.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { root } from '../../scripts/entries.mjs';

const peers = process.argv[2] && resolve(process.argv[2]);
const PEERS = ['jest-mock-extended', '@golevelup/ts-jest', '@types/jest'];

const HEAD = `
import Stripe from 'stripe';
import { eq } from 'drizzle-orm';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import type { PgliteDatabase } from 'drizzle-orm/pglite';
const users = pgTable('users', { id: integer().primaryKey(), name: text().notNull() });
type Db = PgliteDatabase<{ users: typeof users }>;
const rows = [{ id: 1, name: 'Ada' }];
declare function run(stripe: Stripe, db: Db): void;
`;

// Each is a method, the arguments of a real call, and the result of its stub.
const USES = [
  ['stripe.customers.create', '{}', "{ id: 'cus_1' }"],
  ['stripe.customers.list', '', "{ data: [{ id: 'cus_1' }] }"],
  ['stripe.checkout.sessions.create', '{}', "{ url: 'paid' }"],
  ['db.select().from(users).where', 'eq(users.id, 1)', 'rows'],
  ['db.select().from(users).where(eq(users.id, 1)).limit', '1', 'rows'],
  ['db.insert(users).values(rows).returning', '', 'rows'],
  ['db.query.users.findFirst', '', 'rows[0]'],
];
const calls = USES.map(([method, args]) => `await ${method}(${args});`);
const stubs = USES.map(([method, , result]) => `${method}.mockResolvedValue(${result});`);

const beanbed = (adapter) => [
  `import { mockBean } from 'beanbed/${adapter}';`,
  "import { openContext } from 'beanbed/testing';",
  'const { stripe, db } = await openContext({ fixtures: {',
  "  stripe: mockBean(Stripe, { deep: true }), db: mockBean<Db>('db', { deep: true }) } });",
  ...stubs.map((line) =>
    adapter === 'sinon' ? line.replace('mockResolvedValue', 'resolves') : line,
  ),
];
const peer = (make, from) => [
  `import { ${make} } from '${from}';`,
  `const stripe = ${make}<Stripe>(), db = ${make}<Db>();`,
  ...stubs,
];

const contenders = {
  'no doubles': ['declare const stripe: Stripe, db: Db;', ...calls],
  'beanbed/vitest': beanbed('vitest'),
  'beanbed/jest': beanbed('jest'),
  'beanbed/sinon': beanbed('sinon'),
  ...(peers && {
    mockDeep: peer('mockDeep', 'jest-mock-extended'),
    createMock: peer('createMock', '@golevelup/ts-jest'),
  }),
};

const project = mkdtempSync(join(tmpdir(), 'beanbed-types-'));

function link(name, target) {
  const path = join(project, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path, 'junction');
}

function measure(lines, types) {
  writeFileSync(join(project, 'use.mts'), [HEAD, ...lines, 'run(stripe, db);'].join('\n'));
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    module: 'NodeNext',
    types,
  };
  writeFileSync(
    join(project, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: ['use.mts'] }),
  );
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr, error } = spawnSync(process.execPath, [tsc, '--extendedDiagnostics'], {
    cwd: project,
    encoding: 'utf8',
    timeout: 120_000,
  });
  if (error?.code === 'ETIMEDOUT') return ['stopped after 120 s'];
  const figure = (name) => new RegExp(`^${name}: +(.+)$`, 'm').exec(stdout)?.[1];
  if (!figure('Instantiations')) throw new Error(`tsc gave no figures:\n${stdout}${stderr}`);
  const failing = new Set(stdout.match(/^use\.mts\(\d+/gm));
  return [figure('Instantiations'), figure('Check time'), failing.size];
}

try {
  link('beanbed', root);
  for (const name of ['stripe', 'drizzle-orm', '@types/node'])
    link(name, join(root, 'node_modules', name));
  if (peers) for (const name of PEERS) link(name, join(peers, 'node_modules', name));
  console.log('Doubles | Instantiations | Check time | Lines that do not compile');
  for (const [name, lines] of Object.entries(contenders)) {
    const types = name === 'createMock' ? ['node', 'jest'] : ['node'];
    console.log([name, ...measure(lines, types)].join(' | '));
  }
} finally {
  rmSync(project, { recursive: true });
}
