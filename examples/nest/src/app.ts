import { randomUUID } from 'node:crypto';
import { Module, type MiddlewareConsumer, type NestModule } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuthModule } from './auth.js';
import { BooksModule } from './books.js';
import { LoansModule } from './loans.js';
import { NoticesModule } from './notices.js';
import { RemindersModule } from './reminders.js';
import { RequestId } from './request-id.js';

const settings = () => ({
  loanDays: Number(process.env.LOAN_DAYS ?? 21),
  sessionSecret: process.env.SESSION_SECRET ?? randomUUID(),
  linkSecret: process.env.LINK_SECRET ?? randomUUID(),
});

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [settings] }),
    EventEmitterModule.forRoot(),
    TypeOrmModule.forRoot({ type: 'sqljs', autoLoadEntities: true, synchronize: true }),
  ],
})
export class CoreModule {}

/** The process that serves members. */
@Module({ imports: [CoreModule, AuthModule, BooksModule, LoansModule, NoticesModule] })
export class ApiModule implements NestModule {
  configure(consumer: MiddlewareConsumer): void {
    consumer.apply(RequestId).forRoutes('books', 'loans');
  }
}

/** The process that chases overdue books. */
@Module({ imports: [CoreModule, ScheduleModule.forRoot(), RemindersModule] })
export class WorkerModule {}
