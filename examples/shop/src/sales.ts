import { Component, EventListener } from 'beanbed';
import type { Order } from './order-store.js';

/** Published once an order is paid for and saved. */
export class OrderPlaced {
  constructor(readonly order: Order) {}
}

/** Adds up the takings. `Checkout` does not know of it. */
@Component()
export class Sales {
  takings = 0;

  @EventListener()
  count({ order }: OrderPlaced): void {
    this.takings += order.total;
  }
}
