import {
  Body,
  Controller,
  Get,
  Injectable,
  Module,
  NotFoundException,
  Post,
  UseGuards,
} from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { IsNotEmpty, IsString } from 'class-validator';
import { Column, Entity, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { Public, StaffGuard } from './auth.js';

@Entity()
export class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

export class NewBook {
  @IsString() @IsNotEmpty() title!: string;
}

@Injectable()
export class BooksService {
  constructor(@InjectRepository(Book) private readonly books: Repository<Book>) {}

  add(title: string): Promise<Book> {
    return this.books.save({ title });
  }

  list(): Promise<Book[]> {
    return this.books.find({ order: { title: 'ASC' } });
  }

  async get(id: number): Promise<Book> {
    const book = await this.books.findOneBy({ id });
    if (!book) throw new NotFoundException(`There is no book ${id}`);
    return book;
  }
}

@Controller('books')
export class BooksController {
  constructor(private readonly books: BooksService) {}

  @Get()
  @Public()
  list(): Promise<Book[]> {
    return this.books.list();
  }

  @Post()
  @UseGuards(StaffGuard)
  add(@Body() { title }: NewBook): Promise<Book> {
    return this.books.add(title);
  }
}

@Module({
  imports: [TypeOrmModule.forFeature([Book])],
  controllers: [BooksController],
  providers: [BooksService],
  exports: [BooksService],
})
export class BooksModule {}
