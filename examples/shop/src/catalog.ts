import { Repository } from 'beanbed';

/** A request that the shop turns down, with a message fit for the customer. */
export class Refusal extends Error {}

/** What is for sale. All amounts in the shop are in cents. */
@Repository()
export class Catalog {
  readonly #prices = new Map([
    ['espresso', 1200],
    ['filter', 900],
    ['grinder', 4500],
  ]);

  priceOf(product: string): number {
    const price = this.#prices.get(product);
    if (price === undefined) throw new Refusal(`We do not sell ${product}`);
    return price;
  }
}
