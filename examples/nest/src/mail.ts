import { Inject, Injectable, Logger, Module, type OnModuleDestroy } from '@nestjs/common';

export interface Transport {
  deliver(to: string, text: string): Promise<void>;
}

/** Sends in the background, so that no request waits for mail. */
@Injectable()
export class Mailer implements OnModuleDestroy {
  private readonly logger = new Logger(Mailer.name);
  private queue = Promise.resolve();

  constructor(@Inject('MAIL_TRANSPORT') private readonly transport: Transport) {}

  send(to: string, text: string): void {
    this.queue = this.queue
      .then(() => this.transport.deliver(to, text))
      .catch((error: unknown) => this.logger.error(error));
  }

  onModuleDestroy(): Promise<void> {
    return this.queue;
  }
}

class LogTransport implements Transport {
  async deliver(to: string, text: string): Promise<void> {
    Logger.log(`To ${to}: ${text}`, 'Mail');
  }
}

@Module({
  providers: [Mailer, { provide: 'MAIL_TRANSPORT', useClass: LogTransport }],
  exports: [Mailer],
})
export class MailModule {}
