import axios, { type AxiosInstance } from 'axios';
import { Bean, Configuration, Profile, Service, token, Value } from 'beanbed';

/** The client of the service that knows the VAT rates. */
export const TaxApi = token<AxiosInstance>('TaxApi');

/** Works out the tax on a sale. */
export abstract class Tax {
  abstract on(cents: number, customer: string): Promise<number>;
}

/** Outside the EU, prices are final. */
@Service()
@Profile('!eu')
export class NoTax extends Tax {
  async on(): Promise<number> {
    return 0;
  }
}

/** Asks for the customer's rate, and files what was levied. */
@Service({ inject: [TaxApi] })
@Profile('eu')
export class Vat extends Tax {
  constructor(private readonly api: AxiosInstance) {
    super();
  }

  async on(cents: number, customer: string): Promise<number> {
    const { data } = await this.api.get<{ percent: number }>(`/rates/${customer}`);
    const vat = Math.round((cents * data.percent) / 100);
    await this.api({ method: 'post', url: '/filings', data: { customer, vat } });
    return vat;
  }
}

/** The client that `Vat` needs. */
@Configuration()
@Profile('eu')
export class TaxApiConfig {
  @Bean({ type: TaxApi })
  taxApi(@Value('${tax.url}') baseURL: string): AxiosInstance {
    return axios.create({ baseURL, timeout: 5000 });
  }
}
