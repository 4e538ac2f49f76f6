// A TypeORM application with 20 features, and the tests of each feature's service in each style.
import { range } from './statistics.mjs';

export const FEATURES = 20;
export const TESTS_PER_FILE = 5;

const feature = (n) => ({
  [`src/f${n}/entity.ts`]: `import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
@Entity() export class Item${n} { @PrimaryGeneratedColumn() id!: number; @Column() name!: string; }`,
  [`src/f${n}/service.ts`]: `import { Injectable, NotFoundException } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Item${n} } from './entity';
@Injectable() export class Service${n} {
  constructor(
    @InjectRepository(Item${n}) private rows: Repository<Item${n}>,
    private settings: ConfigService,
    private events: EventEmitter2,
  ) {}
  async nameOf(id: number) {
    const row = await this.rows.findOneBy({ id });
    if (!row) throw new NotFoundException(this.settings.get('missing'));
    this.events.emit('read', row);
    return row.name.toUpperCase();
  }
}`,
  [`src/f${n}/controller.ts`]: `import { Body, Controller, Post } from '@nestjs/common';
import { IsInt } from 'class-validator';
import { Service${n} } from './service';
export class Ask${n} { @IsInt() id!: number; }
@Controller('f${n}') export class Controller${n} {
  constructor(private service: Service${n}) {}
  @Post() nameOf(@Body() ask: Ask${n}) { return this.service.nameOf(ask.id); }
}`,
  [`src/f${n}/module.ts`]: `import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Controller${n} } from './controller';
import { Item${n} } from './entity';
import { Service${n} } from './service';
@Module({ imports: [TypeOrmModule.forFeature([Item${n}])], controllers: [Controller${n}], providers: [Service${n}] })
export class Module${n} {}`,
});

const root = `import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { JwtModule } from '@nestjs/jwt';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
${range(FEATURES)
  .map((n) => `import { Module${n} } from './f${n}/module';`)
  .join('\n')}
@Module({ imports: [
  ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true }),
  EventEmitterModule.forRoot(),
  JwtModule.register({ global: true, secret: 'unused' }),
  ScheduleModule.forRoot(),
  TypeOrmModule.forRoot({ type: 'sqljs', autoLoadEntities: true }),
  ${range(FEATURES).map((n) => `Module${n}`)},
] })
export class AppModule {}`;

/** Each gives a test `service`, and `rows`, the mock of its repository. */
export const styles = {
  listed: {
    header: (
      n,
      { module, mocker },
    ) => `import { afterEach, beforeEach, test, ${mocker} } from '${module}';
import { ConfigService } from '@nestjs/config';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { Test } from '@nestjs/testing';
let testing, service, rows;
beforeEach(async () => {
  rows = { findOneBy: ${mocker}.fn() };
  testing = await Test.createTestingModule({ providers: [
    Service${n},
    { provide: token, useValue: rows },
    { provide: ConfigService, useValue: { get: ${mocker}.fn() } },
    { provide: EventEmitter2, useValue: { emit: ${mocker}.fn() } },
  ] }).compile();
  service = testing.get(Service${n});
});
afterEach(() => testing.close());`,
  },
  suites: {
    // Its adapters look for the runner's mocker among the globals.
    header: (n, { module, mocker }) => `import { beforeEach, test, ${mocker} } from '${module}';
import { TestBed } from '@suites/unit';
globalThis.${mocker} = ${mocker};
let service, rows;
beforeEach(async () => {
  const { unit, unitRef } = await TestBed.solitary(Service${n}).compile();
  service = unit;
  rows = unitRef.get(token);
});`,
  },
  unit: {
    parameters: '{ service, rows }',
    header: (n, _, runner) => `import { nestModule } from 'beanbed/nest';
import { contextTest, mockBean } from 'beanbed/${runner}';
const test = contextTest({
  config: [nestModule({ providers: [Service${n}] })],
  autoMock: mockBean,
  fixtures: { service: Service${n}, rows: mockBean(token) },
});`,
  },
  slice: {
    parameters: '{ service, rows }',
    header: (n, _, runner) => `import { nestModule } from 'beanbed/nest';
import { contextTest, mockBean } from 'beanbed/${runner}';
import { AppModule } from '../src/app';
const test = contextTest({
  config: [nestModule(AppModule)],
  lazy: true,
  fixtures: { service: Service${n}, rows: mockBean(token) },
});`,
  },
};

// What any test of the real wiring has to pay, whichever kit builds it.
styles.imported = {
  header: (...args) => `import '../src/app';\n${styles.listed.header(...args)}`,
};

/** The application's files, and a test file for each of its first `files` features. */
export function sourcesFor(style, runner, api, files) {
  const { header, parameters = '' } = styles[style];
  const test = (id) => `test('names ${id}', async (${parameters}) => {
  rows.findOneBy.mockResolvedValue({ id: ${id}, name: 'tea' });
  expect(await service.nameOf(${id})).toBe('TEA');
  expect(rows.findOneBy.mock.calls).toEqual([[{ id: ${id} }]]);
});`;
  const spec = (n) => `import 'reflect-metadata';
import { expect } from '${api.module}';
import { getRepositoryToken } from '@nestjs/typeorm';
import { Item${n} } from '../src/f${n}/entity';
import { Service${n} } from '../src/f${n}/service';
const token = getRepositoryToken(Item${n});
${header(n, api, runner)}
${range(TESTS_PER_FILE).map(test).join('\n')}`;
  return Object.assign(
    { 'src/app.ts': root },
    ...range(FEATURES).map(feature),
    ...range(files).map((n) => ({ [`test/f${n}.spec.ts`]: spec(n) })),
  );
}
