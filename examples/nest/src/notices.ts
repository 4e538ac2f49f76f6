import { Injectable, Module } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { OnEvent } from '@nestjs/event-emitter';
import { JwtModule, JwtService } from '@nestjs/jwt';
import type { BookLent } from './loans.js';
import { Mailer, MailModule } from './mail.js';

@Injectable()
export class Receipts {
  constructor(
    private readonly mailer: Mailer,
    private readonly links: JwtService,
  ) {}

  @OnEvent('book.lent')
  onLent({ member, title }: BookLent): void {
    const code = this.links.sign({ email: member });
    this.mailer.send(member, `You have borrowed ${title}. Your unsubscribe code is ${code}`);
  }
}

@Module({
  imports: [
    MailModule,
    // A secret of its own, so that a code from a mail is no session.
    JwtModule.registerAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService) => ({ secret: config.getOrThrow<string>('linkSecret') }),
    }),
  ],
  providers: [Receipts],
})
export class NoticesModule {}
