import { contextTest, expect, spyBean } from '#kit';
import { Tax, TaxApi, TaxApiConfig, Vat } from '../src/tax.js';

const test = contextTest({
  config: [Vat, TaxApiConfig],
  profiles: ['eu'],
  // Axios refuses this scheme, so only the test's adapter can answer.
  properties: { 'tax.url': 'test://tax' },
  fixtures: { tax: Tax, api: spyBean(TaxApi) },
});

test('sends its requests through the real axios', async ({ tax, api }) => {
  const sent: unknown[] = [];
  api.defaults.adapter = async (config) => {
    sent.push([config.method, api.getUri(config), config.data]);
    return { data: '{"percent":21}', status: 200, statusText: 'OK', headers: {}, config };
  };

  expect(await tax.on(1000, 'cus_1')).toBe(210);

  expect(api.get).toHaveBeenCalledWith('/rates/cus_1');
  expect(api).toHaveBeenCalledWith(expect.objectContaining({ url: '/filings' }));
  expect(sent).toEqual([
    ['get', 'test://tax/rates/cus_1', undefined],
    ['post', 'test://tax/filings', '{"customer":"cus_1","vat":210}'],
  ]);
});

test('files nothing when the rate is unknown', async ({ tax, api }) => {
  api.get.mockRejectedValueOnce(new Error('No such customer'));

  await expect(tax.on(1000, 'cus_1')).rejects.toThrow('No such customer');

  expect(api).not.toHaveBeenCalled();
});
