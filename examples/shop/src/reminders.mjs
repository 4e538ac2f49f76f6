import { bean, token } from 'beanbed';

/** Sends mail: `send(customer, text)`. */
export const Mailer = token('Mailer');

const DAY = 24 * 60 * 60 * 1000;

/** Writes to customers who leave a cart for a day. Plain JavaScript, so Node runs it as it is. */
export class Reminders {
  #mailer;
  #timers = new Map();

  constructor(mailer) {
    this.#mailer = mailer;
  }

  cartLeft(customer) {
    this.cancel(customer);
    const remind = () => {
      this.#timers.delete(customer);
      this.#mailer.send(customer, 'Your cart is waiting');
    };
    this.#timers.set(customer, setTimeout(remind, DAY));
  }

  cancel(customer) {
    clearTimeout(this.#timers.get(customer));
    this.#timers.delete(customer);
  }

  stop() {
    for (const customer of this.#timers.keys()) this.cancel(customer);
  }
}

/** The beans, without a mailer. */
export const remindersConfig = [bean(Reminders, { inject: [Mailer], destroyMethod: 'stop' })];
