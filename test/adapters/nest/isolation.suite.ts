// What one Nest test could leave for the next.
import { Controller, Get, Injectable, UseGuards } from '@nestjs/common';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { nestApp, nestLogger, nestModule } from 'beanbed/nest';
import { Strategy } from 'passport-http-bearer';
import { mockBean, withContext } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { failure } from './support.js';
import { warningsOf } from '../../support/kit.js';

describe("Passport's strategy", () => {
  @Injectable()
  class Bearer extends PassportStrategy(Strategy) {
    validate() {
      return { id: 1 };
    }
  }
  @Controller()
  class Profile {
    @UseGuards(AuthGuard('bearer')) @Get() show() {}
  }
  const config = [
    nestModule({
      imports: [PassportModule.register({})],
      controllers: [Profile],
      providers: [Bearer],
    }),
  ];
  const statusOf = async ({ app }) =>
    (await fetch(await app.getUrl(), { headers: { authorization: 'Bearer a' } })).status;

  test.each([false, true])('is gone with its test (lazy: %s)', async (lazy) => {
    const open = (fixtures) =>
      withContext({ config, lazy, fixtures: { ...fixtures, app: nestApp() } }, statusOf);
    expect([
      await open({}),
      await open({ strategy: mockBean(Bearer), logs: nestLogger() }),
    ]).toEqual([200, 500]);
  });

  test('is a warning for tests that are open at once', async () => {
    const options = { config, fixtures: { app: nestApp() } };
    const warnings = await warningsOf(() =>
      withContext(options, () => withContext(options, () => {})),
    );
    expect(warnings).toEqual([expect.stringContaining('share the Passport strategy Bearer')]);
  });
});

describe('a value with mock functions', () => {
  const metadata = () => ({
    providers: [{ provide: 'MAIL', useValue: { api: { send: mocker.fn() } } }],
  });
  async function twice(entry) {
    const values: unknown[] = [];
    const open = () =>
      withContext({ config: [entry], fixtures: { mail: 'MAIL' } }, ({ mail }) => values.push(mail));
    const warnings = await warningsOf(() => open().then(open));
    return { warnings, distinct: new Set(values).size };
  }

  test('is a warning in an entry that is reused', async () => {
    expect(await twice(nestModule(metadata()))).toEqual({
      warnings: [
        expect.stringMatching(/The useValue of MAIL .*\n.*nestModule\(\(\) => .* at \S*isolation/),
      ],
      distinct: 1,
    });
  });

  test.each([metadata, async () => metadata()])(
    'is new for each test if a function gives it',
    async (make) => {
      expect(await twice(nestModule(make))).toEqual({ warnings: [], distinct: 2 });
    },
  );
});

test('a function of nestModule() has to give a module', async () => {
  const error = await failure(withContext({ config: [nestModule((() => {}) as never)] }, () => {}));
  expect(error.message).toContain('What the function of nestModule() returns');
});
