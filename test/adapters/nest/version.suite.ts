import { Injector } from '@nestjs/core/injector/injector.js';
import { nestModule } from 'beanbed/nest';
import { withContext } from '#adapter';
import { expect, test } from '#runner';
import { AppModule, failure, log } from './support.js';

test('a Nest that lacks a private method is refused by its version, and nothing is built', async () => {
  log.length = 0;
  const method = Object.getOwnPropertyDescriptor(Injector.prototype, 'reflectProperties')!;
  Reflect.deleteProperty(Injector.prototype, 'reflectProperties');
  try {
    const error = await failure(
      withContext({ config: [nestModule({ imports: [AppModule] })] }, () => {}),
    );
    expect(error.code).toBe('UNSUPPORTED_VERSION');
    expect(error.message).toMatch(/Nest 1\d\.\d+\.\d+, which lacks Injector\.reflectProperties/);
    expect(log).toEqual([]);
  } finally {
    Object.defineProperty(Injector.prototype, 'reflectProperties', method);
  }
});
