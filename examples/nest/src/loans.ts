import {
  Body,
  ConflictException,
  Controller,
  Inject,
  Injectable,
  Module,
  Post,
} from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { IsInt } from 'class-validator';
import { Column, Entity, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { AuthModule, CurrentMember } from './auth.js';
import { BooksModule, BooksService } from './books.js';

export const DAY = 86_400_000;

export const LOAN_POLICY = Symbol('LOAN_POLICY');
export interface LoanPolicy {
  days: number;
}

@Entity()
export class Loan {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) bookId!: number;
  @Column() member!: string;
  /** Milliseconds since 1970. */
  @Column() due!: number;
}

export class NewLoan {
  @IsInt() bookId!: number;
}

export interface BookLent {
  member: string;
  title: string;
}

@Injectable()
export class LoansService {
  constructor(
    @InjectRepository(Loan) private readonly loans: Repository<Loan>,
    @Inject(LOAN_POLICY) private readonly policy: LoanPolicy,
    private readonly books: BooksService,
    private readonly events: EventEmitter2,
  ) {}

  async lend(bookId: number, member: string): Promise<Loan> {
    const { title } = await this.books.get(bookId);
    if (await this.loans.existsBy({ bookId })) throw new ConflictException(`${title} is out`);
    const due = Date.now() + this.policy.days * DAY;
    const loan = await this.loans.save({ bookId, member, due });
    await this.events.emitAsync('book.lent', { member, title } satisfies BookLent);
    return loan;
  }
}

@Controller('loans')
export class LoansController {
  constructor(
    private readonly loans: LoansService,
    private readonly member: CurrentMember,
  ) {}

  @Post()
  borrow(@Body() { bookId }: NewLoan): Promise<Loan> {
    return this.loans.lend(bookId, this.member.email());
  }
}

@Module({
  imports: [TypeOrmModule.forFeature([Loan]), AuthModule, BooksModule],
  controllers: [LoansController],
  providers: [
    LoansService,
    {
      provide: LOAN_POLICY,
      inject: [ConfigService],
      useFactory: (config: ConfigService): LoanPolicy => ({ days: config.getOrThrow('loanDays') }),
    },
  ],
})
export class LoansModule {}
