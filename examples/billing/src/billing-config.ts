import { Bean, Configuration, Import, Profile, Value } from 'beanbed';
import { Redis } from 'ioredis';
import Stripe from 'stripe';
import { Billing } from './billing.js';
import { DrizzleConfig, PostgresConfig } from './database.js';
import { NoTax, TaxApiConfig, Vat } from './tax.js';
import { Worker } from './worker.js';

/** The whole service. */
@Configuration()
@Import(Worker, Billing, NoTax, Vat, TaxApiConfig, DrizzleConfig, PostgresConfig)
export class BillingConfig {
  @Bean()
  stripe(@Value('${stripe.key}') key: string): Stripe {
    return new Stripe(key);
  }

  @Bean({ destroyMethod: 'quit' })
  @Profile('worker')
  redis(@Value('${redis.url}') url: string): Redis {
    return new Redis(url, { lazyConnect: true });
  }
}
