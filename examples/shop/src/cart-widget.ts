import { Autowired, Component, PostConstruct, PreDestroy } from 'beanbed';
import { DomRoot } from 'beanbed/dom';

/** The browser's way to the customer's cart. */
export abstract class CartService {
  abstract add(product: string): Promise<{ items: number }>;
}

const NOTICE_TIME = 3000;

/** A button that adds to the cart, a count, and a notice that goes away by itself. */
@Component()
export class CartWidget {
  readonly #button = document.createElement('button');
  readonly #count = document.createElement('output');
  readonly #notice = document.createElement('p');
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    @Autowired(DomRoot) private readonly root: HTMLElement,
    private readonly cart: CartService,
  ) {}

  @PostConstruct()
  mount(): void {
    this.#button.textContent = 'Add espresso';
    this.#button.addEventListener('click', () => void this.#add('espresso'));
    this.#count.textContent = '0 in the cart';
    this.#notice.setAttribute('role', 'alert');
    this.root.append(this.#button, this.#count);
  }

  @PreDestroy()
  unmount(): void {
    clearTimeout(this.#timer);
    for (const element of [this.#button, this.#count, this.#notice]) element.remove();
  }

  async #add(product: string): Promise<void> {
    try {
      const { items } = await this.cart.add(product);
      this.#count.textContent = `${items} in the cart`;
    } catch {
      this.#notice.textContent = `Could not add ${product}`;
      this.root.append(this.#notice);
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#notice.remove(), NOTICE_TIME);
    }
  }
}
