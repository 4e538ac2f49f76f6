import { EventPublisher, Lookup, Service, Value } from 'beanbed';
import { Cart } from './cart.js';
import { Refusal } from './catalog.js';
import { Logger } from './logging.js';
import { OrderStore, type Order } from './order-store.js';
import { PaymentGateway } from './payments.js';
import { OrderPlaced } from './sales.js';

/** Turns carts into paid orders. */
@Service()
export class Checkout {
  constructor(
    private readonly gateway: PaymentGateway,
    private readonly orders: OrderStore,
    private readonly log: Logger,
    private readonly events: EventPublisher,
    @Value('${shop.currency:USD}') private readonly currency: string,
  ) {}

  /** A new cart on every call, although there is only one `Checkout`. */
  @Lookup()
  newCart(_customer: string): Cart {
    throw new Error('The context supplies this method');
  }

  async pay({ customer, products, total }: Cart): Promise<Order> {
    const { paid } = await this.gateway.charge({
      customer,
      amount: total,
      currency: this.currency,
    });
    if (!paid) {
      this.log.info(`${customer} was declined`);
      throw new Refusal('The payment was declined');
    }
    const order = { customer, products: [...products], total };
    await this.orders.save(order);
    this.log.info(`${customer} paid ${total}`);
    this.events.publishEvent(new OrderPlaced(order));
    return order;
  }
}
