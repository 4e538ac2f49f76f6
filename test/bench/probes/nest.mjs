// Times tests of a Nest application: the first of a process with `first`, or else later ones.
import { deepStrictEqual } from 'node:assert';
import { pathToFileURL } from 'node:url';
import { expectedCounts } from '../support/nest-application.mjs';
import { compare } from '../support/timing.mjs';

const { path, first, timing } = JSON.parse(process.argv[2]);
const start = performance.now();
const { AppModule, Leaf, LeafRepository, counts } = await import(pathToFileURL(path));
const replacement = () => ({ find: () => 'replaced' });

async function plain() {
  const { Test } = await import('@nestjs/testing');
  return async () => {
    const module = await Test.createTestingModule({ imports: [AppModule] })
      .overrideProvider(LeafRepository)
      .useValue(replacement())
      .compile();
    await module.init();
    const found = module.get(Leaf).find();
    await module.close();
    return found;
  };
}

async function beanbed(lazy) {
  const { nestModule } = await import('beanbed/nest');
  const { replaceBean, withContext } = await import('beanbed/testing');
  return () =>
    withContext(
      {
        config: [nestModule(AppModule)],
        lazy,
        fixtures: { leaf: Leaf, repository: replaceBean(LeafRepository, { value: replacement() }) },
      },
      ({ leaf }) => leaf.find(),
    );
}

const contenders = { plain, whole: () => beanbed(false), slice: () => beanbed(true) };

async function checked(name) {
  const test = await contenders[name]();
  const expected = { found: 'replaced', ...expectedCounts(name === 'slice') };
  return async () => {
    Object.assign(counts, { built: 0, started: 0, stopped: 0 });
    deepStrictEqual({ found: await test(), ...counts }, expected);
  };
}

if (first) {
  const test = await checked(first);
  const loaded = performance.now();
  await test();
  console.log(JSON.stringify({ imports: loaded - start, first: performance.now() - loaded }));
} else {
  const tasks = {};
  for (const name of Object.keys(contenders)) tasks[name] = await checked(name);
  console.log(JSON.stringify(await compare(tasks, timing)));
}
