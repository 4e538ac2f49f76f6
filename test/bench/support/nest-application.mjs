// A Nest application of the usual shape, as the JavaScript that its decorators come down to.
import { range } from './statistics.mjs';
import { write } from './workspace.mjs';

export const FEATURES = 25;
/** A feature that no other one uses. */
const LEAF = FEATURES - 1;

const CORE = `
import 'reflect-metadata';
import { Controller, Get, Global, Inject, Injectable, Module, Post, UseGuards } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, Reflector } from '@nestjs/core';

export const counts = { built: 0, started: 0, stopped: 0 };
const made = (value) => (counts.built++, value);
class Counted {
  constructor() { counts.built++; }
}
class Hooked extends Counted {
  async onModuleInit() { counts.started++; }
  async onModuleDestroy() { counts.stopped++; }
}
function declare(type, decorators, parameters = []) {
  Reflect.defineMetadata('design:paramtypes', parameters.map((key) => (typeof key === 'string' ? Object : key)), type);
  parameters.forEach((key, index) => typeof key === 'string' && Inject(key)(type, undefined, index));
  Reflect.decorate(decorators, type);
}
const route = (type, name, ...decorators) =>
  Reflect.decorate(decorators, type.prototype, name, Object.getOwnPropertyDescriptor(type.prototype, name));

class Config extends Counted {}
declare(Config, [Injectable()], ['SETTINGS']);
class ConfigModule {
  static forRoot = (settings) => ({
    module: ConfigModule,
    global: true,
    providers: [{ provide: 'SETTINGS', useFactory: () => made(settings) }, Config],
    exports: [Config],
  });
}
declare(ConfigModule, [Module({})]);

class Log extends Counted {}
declare(Log, [Injectable()], [Config]);
class LogModule {}
declare(LogModule, [Global(), Module({ providers: [Log], exports: [Log] })]);

class Database extends Hooked {}
declare(Database, [Injectable()], ['CONNECTION']);
class DatabaseCoreModule {}
declare(DatabaseCoreModule, [Module({})]);
class DatabaseModule {
  static forRootAsync = () => ({
    module: DatabaseCoreModule,
    global: true,
    providers: [{ provide: 'CONNECTION', useFactory: async () => made({}), inject: [Config] }, Database],
    exports: [Database],
  });
  static forFeature = (table) => ({
    module: DatabaseModule,
    providers: [{ provide: table, useFactory: () => made({ find: () => 'stored' }), inject: [Database] }],
    exports: [table],
  });
}
declare(DatabaseModule, [Module({})]);

class AuthGuard extends Counted {
  canActivate() { return true; }
}
declare(AuthGuard, [Injectable()], [Reflector, Config]);
class RolesGuard extends Counted {
  canActivate() { return true; }
}
declare(RolesGuard, [Injectable()], [Reflector]);
class Timing extends Counted {
  intercept(context, next) { return next.handle(); }
}
declare(Timing, [Injectable()], [Log]);
`;

const isGuarded = (index) => index % 3 === 0;
const isHooked = (index) => index % 5 === 0;
const usedBy = (index) => (index === 0 ? [] : [...new Set([index >> 2, index >> 3])]);

function feature(index) {
  const others = (prefix) => usedBy(index).map((other) => prefix + other);
  return `
class Repository${index} extends Counted {
  constructor(table) { super(); this.table = table; }
  find() { return this.table.find(); }
}
declare(Repository${index}, [Injectable()], ['TABLE_${index}']);
class Mapper${index} extends Counted {}
declare(Mapper${index}, [Injectable()]);
class Policy${index} extends Counted {}
declare(Policy${index}, [Injectable()], [Config]);
class Service${index} extends ${isHooked(index) ? 'Hooked' : 'Counted'} {
  constructor(repository, ...others) { super(); this.repository = repository; this.others = others; }
  find() { return this.repository.find(); }
}
declare(Service${index}, [Injectable()], [Repository${index}, Mapper${index}, Log, ${others('Service')}]);
class Controller${index} extends Counted {
  list() {}
  one() {}
  create() {}
}
route(Controller${index}, 'list', Get());
route(Controller${index}, 'one', Get(':id'));
route(Controller${index}, 'create', Post()${isGuarded(index) ? ', UseGuards(RolesGuard)' : ''});
declare(Controller${index}, [Controller('feature${index}')], [Service${index}, Policy${index}]);
class Feature${index} {}
declare(Feature${index}, [Module({
  imports: [DatabaseModule.forFeature('TABLE_${index}'), ${others('Feature')}],
  controllers: [Controller${index}],
  providers: [Service${index}, Repository${index}, Mapper${index}, Policy${index}],
  exports: [Service${index}],
})]);`;
}

const ROOT = `
export class AppModule {}
declare(AppModule, [Module({
  imports: [ConfigModule.forRoot({}), LogModule, DatabaseModule.forRootAsync(), ${range(FEATURES).map((index) => `Feature${index}`)}],
  providers: [{ provide: APP_GUARD, useClass: AuthGuard }, { provide: APP_INTERCEPTOR, useClass: Timing }],
})]);
export { Service${LEAF} as Leaf, Repository${LEAF} as LeafRepository };
`;

/** What a test builds and starts, with the leaf's repository replaced. */
export function expectedCounts(slice) {
  const reached = new Set([LEAF]);
  for (const index of reached) for (const other of usedBy(index)) reached.add(other);
  const features = slice ? [...reached] : range(FEATURES);
  // The five shared providers; then service, mapper, repository and table, less what is replaced.
  const built = slice
    ? 5 + features.length * 4 - 2
    : 5 + 2 + features.length * 6 - 1 + features.filter(isGuarded).length;
  const hooked = 1 + features.filter(isHooked).length;
  return { built, started: hooked, stopped: hooked };
}

/** Writes the application and returns its path. */
export function writeNestApplication() {
  return write('nest-application.mjs', [CORE, ...range(FEATURES).map(feature), ROOT].join('\n'));
}
