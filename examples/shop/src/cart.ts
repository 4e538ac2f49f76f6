import { Autowired, Component, Scope } from 'beanbed';
import { Catalog } from './catalog.js';
import { TAX_POLICY, type TaxPolicy } from './tax.js';

/** One customer's purchase. `Checkout.newCart` passes the customer; the rest is injected. */
@Component()
@Scope('prototype')
export class Cart {
  readonly products: string[] = [];
  #net = 0;

  constructor(
    readonly customer: string,
    private readonly catalog: Catalog,
    @Autowired(TAX_POLICY) private readonly tax: TaxPolicy,
  ) {}

  add(...products: string[]): this {
    for (const product of products) {
      this.#net += this.catalog.priceOf(product);
      this.products.push(product);
    }
    return this;
  }

  get total(): number {
    return this.#net + this.tax.taxOn(this.#net);
  }
}
