import { appendFile, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PostConstruct, PreDestroy, Profile, Repository } from 'beanbed';
import { Logger } from './logging.js';

/** A purchase that has been paid for. */
export interface Order {
  customer: string;
  products: string[];
  total: number;
}

/** Keeps orders. */
export abstract class OrderStore {
  abstract save(order: Order): Promise<void>;
  abstract all(): Promise<Order[]>;
}

/** Keeps orders in an array. */
@Repository()
@Profile('!file')
export class MemoryOrderStore extends OrderStore {
  readonly #orders: Order[] = [];

  async save(order: Order): Promise<void> {
    this.#orders.push(order);
  }

  async all(): Promise<Order[]> {
    return [...this.#orders];
  }
}

/** Keeps orders in a temporary folder that lasts as long as the context. */
@Repository()
@Profile('file')
export class FileOrderStore extends OrderStore {
  #folder = '';

  constructor(private readonly log: Logger) {
    super();
  }

  get file(): string {
    return join(this.#folder, 'orders.jsonl');
  }

  @PostConstruct()
  async open(): Promise<void> {
    this.#folder = await mkdtemp(join(tmpdir(), 'shop-'));
    await writeFile(this.file, '');
    this.log.info('opened');
  }

  async save(order: Order): Promise<void> {
    await appendFile(this.file, `${JSON.stringify(order)}\n`);
  }

  async all(): Promise<Order[]> {
    const lines = (await readFile(this.file, 'utf8')).split('\n');
    return lines.filter(Boolean).map((line) => JSON.parse(line) as Order);
  }

  @PreDestroy()
  async remove(): Promise<void> {
    await rm(this.#folder, { recursive: true });
    this.log.info('removed');
  }
}
