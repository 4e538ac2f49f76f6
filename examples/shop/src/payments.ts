import { Profile, Service, Value } from 'beanbed';

/** A request for money. */
export interface Charge {
  customer: string;
  amount: number;
  currency: string;
}

/** Takes the customer's money. Only the `live` profile has a real one. */
export abstract class PaymentGateway {
  abstract charge(charge: Charge): Promise<{ paid: boolean }>;
}

/** Charges cards through the payment provider's HTTP API. */
@Service()
@Profile('live')
export class CardGateway extends PaymentGateway {
  constructor(@Value('${shop.payments.url}') private readonly url: string) {
    super();
  }

  async charge(charge: Charge): Promise<{ paid: boolean }> {
    const response = await fetch(this.url, { method: 'POST', body: JSON.stringify(charge) });
    return { paid: response.ok };
  }
}
