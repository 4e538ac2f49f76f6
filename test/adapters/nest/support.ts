import { Injectable, Module } from '@nestjs/common';
import { failure as failureOf } from '../../support/kit.js';

/** What hooks and constructors have done, in order. A suite empties it before each test. */
export const log: string[] = [];

/** A base class whose five hooks write to the log. */
export class Logged {
  constructor() {
    this.note('new');
  }
  note(event: string) {
    log.push(`${this.constructor.name}.${event}`);
  }
  onModuleInit(): unknown {
    return this.note('init');
  }
  onApplicationBootstrap(): unknown {
    return this.note('bootstrap');
  }
  onModuleDestroy(): unknown {
    return this.note('destroy');
  }
  beforeApplicationShutdown(): unknown {
    return this.note('before');
  }
  onApplicationShutdown(): unknown {
    return this.note('shutdown');
  }
}

/** Who has logged an event. */
export const who = (event: string) =>
  log.filter((line) => line.endsWith(`.${event}`)).map((line) => line.split('.')[0]);

export const LIFE = ['new', 'init', 'bootstrap', 'destroy', 'before', 'shutdown'];

/** The events of one class. */
export const lifeOf = (name: string) =>
  log.filter((line) => line.startsWith(`${name}.`)).map((line) => line.slice(name.length + 1));

@Injectable()
export class Db extends Logged {
  query() {
    return 'real';
  }
}

@Module({ providers: [Db], exports: [Db] })
export class DbModule {}

@Injectable()
export class Repo extends Logged {
  constructor(readonly db: Db) {
    super();
  }
  find() {
    return this.db.query();
  }
}

@Injectable()
export class Users extends Logged {
  constructor(readonly repo: Repo) {
    super();
  }
  list() {
    return this.repo.find();
  }
}

@Module({ imports: [DbModule], providers: [Repo, Users], exports: [Users] })
export class UsersModule {}

@Injectable()
export class Reports extends Logged {
  constructor(readonly users: Users) {
    super();
  }
}

@Module({ imports: [UsersModule], providers: [Reports] })
export class AppModule {}

/** A module class with this name and metadata. */
export function moduleOf(name: string, metadata: Parameters<typeof Module>[0]) {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  Module(metadata)(type);
  return type;
}

/** The BeanError that a promise rejects with. */
export const failure = (promise: Promise<unknown>) => failureOf(() => promise);

/** A logged class with this name, whose constructor is given the providers of some tokens. */
export function providerOf(name: string, ...tokens: unknown[]) {
  const type = class extends Logged {
    readonly given: unknown[];
    constructor(...given: unknown[]) {
      super();
      this.given = given;
    }
  };
  Reflect.defineMetadata('design:paramtypes', tokens, type);
  return Object.defineProperty(type, 'name', { value: name });
}
