import {
  Bean,
  Component,
  Configuration,
  ConfigurationProperties,
  Import,
  Profile,
  PropertySource,
  token,
} from 'beanbed';

/** Works out the tax on a net amount. */
export interface TaxPolicy {
  taxOn(net: number): number;
}

/** An interface is gone at run time, so a token stands in for it. */
export const TAX_POLICY = token<TaxPolicy>('TaxPolicy');

/** The `shop.vat-percent` of the property files, as a number. */
@Component()
@ConfigurationProperties('shop')
export class TaxSettings {
  vatPercent = 0;
}

/** Charges VAT under the `eu` profile, which also adds tax-eu.yaml, and no tax elsewhere. */
@Configuration()
@PropertySource('tax.yaml')
@Import(TaxSettings)
export class TaxConfig {
  @Bean({ type: TAX_POLICY })
  @Profile('eu')
  vat({ vatPercent }: TaxSettings): TaxPolicy {
    return { taxOn: (net) => Math.round((net * vatPercent) / 100) };
  }

  @Bean({ type: TAX_POLICY })
  @Profile('!eu')
  taxFree(): TaxPolicy {
    return { taxOn: () => 0 };
  }
}
