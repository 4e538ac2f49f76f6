import { Bean, Configuration, Profile, Value, token } from 'beanbed';

/** Works out the tax on a net amount. */
export interface TaxPolicy {
  taxOn(net: number): number;
}

/** An interface is gone at run time, so a token stands in for it. */
export const TAX_POLICY = token<TaxPolicy>('TaxPolicy');

/** Charges VAT under the `eu` profile, and no tax elsewhere. */
@Configuration()
export class TaxConfig {
  @Bean({ type: TAX_POLICY })
  @Profile('eu')
  vat(@Value('${shop.vat-percent:20}') percent: number): TaxPolicy {
    return { taxOn: (net) => Math.round((net * percent) / 100) };
  }

  @Bean({ type: TAX_POLICY })
  @Profile('!eu')
  taxFree(): TaxPolicy {
    return { taxOn: () => 0 };
  }
}
