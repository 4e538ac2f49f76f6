import { describe, expect, test } from 'vitest';
import { COMPILERS, FINISHES, run } from '../../support/builds.js';
import { start, startFailure } from '../support.js';

const BASE = `import { Service } from 'beanbed';
  export class Db {}
  export class Log {}
  @Service({ inject: [Db, Log] }) export class Base {
    constructor(db: Db, log: Log) { this.got = [db, log]; }
  }
  const mixin = (type) => class extends type { tag = 1; constructor(...all) { super(...all); } };`;

describe.for(Object.entries(FINISHES))('%s code', ([, finish]) => {
  describe.for(['legacy', 'assignedFields', 'standard', 'swc', 'es5'] as const)('%s', (name) => {
    const load = (source: string) => run(finish(COMPILERS[name](BASE + source)));

    test.for([
      'Base { /* the constructor (of Base) */ find() {} }',
      'Base { find() { return ["constructor() {", /constructor(x){2}[}]/, `${1}constructor(){`]; } }',
      'Base { make() { return class { constructor(a) { this.a = a; } }; } }',
      'Base { size = 1; }',
      'Base { constructor(...args: any[]) { super(...args); this.size = 1; } }',
      'Base { constructor() { super(...arguments); this.size = 1; } }',
      'mixin(mixin(Base)) {}',
    ])("a class that extends %s takes its base's dependencies", async (text) => {
      const { Db, Log, Sub } = load(`@Service() export class Sub extends ${text}`);
      const context = await start([Db, Log, Sub]);
      expect(context.getBean(Sub)).toMatchObject({ got: [expect.any(Db), expect.any(Log)] });
    });

    test('a constructor without parameters takes nothing, whatever its text says', async () => {
      const { Sub } = load(`export class Sub extends Base {
        constructor() { /* super(...arguments) */ super('super(...arguments)', 2); }
      }`);
      const context = await start([Sub]);
      expect(context.getBean(Sub)).toMatchObject({ got: ['super(...arguments)', 2] });
    });
  });

  const load = (text: string) =>
    run(finish(COMPILERS.legacy(`${BASE} @Service() export class Sub extends Base { ${text} }`)));

  test.for([
    'constructor(own: Log, ...rest: any[]) { super(...rest); this.own = own; }',
    'constructor(db: Db, ...rest: any[]) { super(db, ...rest); }',
    'constructor(...rest: any[]) { super(new Db(), ...rest); }',
  ])('%s gets what it does not supply itself', async (text) => {
    const { Db, Log, Sub } = load(text);
    const context = await start([Db, Log, Sub]);
    expect(context.getBean(Sub)).toMatchObject({ got: [expect.any(Db), expect.any(Log)] });
  });

  test('a constructor that picks from its rest parameter has to list its dependencies', async () => {
    const { Db, Log, Sub } = load('constructor(...all: any[]) { super(all[1], all[0]); }');
    expect((await startFailure([Db, Log, Sub])).code).toBe('UNKNOWN_TYPE');
  });
});
