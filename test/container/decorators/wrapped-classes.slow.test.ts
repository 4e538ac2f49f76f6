import { scan } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { COMPILERS, FINISHES, run } from '../../support/builds.js';
import { start } from '../support.js';

const WRAPPERS = {
  subclass: 'class extends type {}',
  'forwarding subclass': 'class extends type { constructor(...all) { super(...all); } }',
  'renamed subclass': `Object.defineProperty(class extends type {}, 'name', { value: type.name })`,
  proxy: 'new Proxy(type, {})',
  function: `Object.assign(function (...all) { return new type(...all); }, { prototype: type.prototype })`,
};
const OURS = [`@Service({ inject: [Db] })`, `@Profile('live')`, `@Scope('prototype')`];

describe.for(['legacy', 'standard', 'withoutReflect'] as const)('%s decorators', (compiler) => {
  describe.for(Object.entries(WRAPPERS))('with one that returns a %s', ([, wrapper]) => {
    const load = (decorators: string[], finish = FINISHES.plain) =>
      run(
        finish(
          COMPILERS[compiler](`import { Autowired, Profile, Scope, Service } from 'beanbed';
            function Wrap(type) { return ${wrapper}; }
            @Service() export class Db {}
            ${decorators.join(' ')} export class Gateway {
              @Autowired(Db) field;
              constructor(public db: Db) {}
            }
            export class Plain extends Gateway {}`),
        ),
      );

    test.for([
      ['above', ['@Wrap', ...OURS], FINISHES.plain],
      ['above, minified', ['@Wrap', ...OURS], FINISHES.minified],
      ['above, instrumented', ['@Wrap', ...OURS], FINISHES.instrumented],
      ['twice above', ['@Wrap', '@Wrap', ...OURS], FINISHES.plain],
      ['below', [...OURS, '@Wrap'], FINISHES.plain],
      ['between', OURS.toSpliced(1, 0, '@Wrap'), FINISHES.plain],
    ] as const)('%s: the class keeps all that it declares', async ([, decorators, finish]) => {
      const { Db, Gateway } = load([...decorators], finish);
      const config = [scan({ modules: [{ Db, Gateway }] })];
      expect((await start(config)).containsBean(Gateway)).toBe(false);
      const live = await start(config, { profiles: ['live'] });
      const db = live.getBean(Db);
      expect(live.getBean('gateway')).toMatchObject({ db, field: db });
      expect(live.getBean(Gateway)).not.toBe(live.getBean(Gateway));
    });

    test('an ordinary subclass takes the dependencies, but no profile, scope or name', async () => {
      const { Db, Plain } = load(['@Wrap', ...OURS]);
      const context = await start([Db, Plain]);
      expect(context.getBean('plain')).toMatchObject({ db: context.getBean(Db) });
      expect(context.getBean(Plain)).toBe(context.getBean(Plain));
    });
  });
});

test.for(['legacy', 'standard'] as const)(
  'a named subclass stands in for a class only if a %s decorator returned it',
  async (compiler) => {
    const { Gateway, anonymous } = run(
      COMPILERS[compiler](`import { Profile, Service } from 'beanbed';
        const Wrap = (type) => class Traced extends type {};
        @Wrap @Service() @Profile('live') export class Gateway {}
        export const anonymous = [class extends Gateway {}];`),
    );
    expect((await start([Gateway])).containsBean(Gateway)).toBe(false);
    expect((await start([Gateway], { profiles: ['live'] })).containsBean('gateway')).toBe(true);
    expect((await start(anonymous)).containsBean(Gateway)).toBe(true);
  },
);
