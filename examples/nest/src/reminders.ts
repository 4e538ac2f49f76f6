import { Injectable, Module } from '@nestjs/common';
import { Cron } from '@nestjs/schedule';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { LessThan, Repository } from 'typeorm';
import { Book } from './books.js';
import { Loan } from './loans.js';
import { Mailer, MailModule } from './mail.js';

@Injectable()
export class Reminders {
  constructor(
    @InjectRepository(Loan) private readonly loans: Repository<Loan>,
    @InjectRepository(Book) private readonly books: Repository<Book>,
    private readonly mailer: Mailer,
  ) {}

  @Cron('0 8 * * *', { timeZone: 'UTC' })
  async remind(): Promise<void> {
    for (const { bookId, member } of await this.loans.findBy({ due: LessThan(Date.now()) })) {
      const { title } = await this.books.findOneByOrFail({ id: bookId });
      this.mailer.send(member, `${title} is overdue`);
    }
  }
}

@Module({
  imports: [TypeOrmModule.forFeature([Loan, Book]), MailModule],
  providers: [Reminders],
})
export class RemindersModule {}
