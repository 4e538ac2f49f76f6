/** @jest-environment jsdom */
import { expect } from '@jest/globals';
import { dom } from 'beanbed/dom';
import { contextTest, fakeClock, mockBean } from 'beanbed/jest';
import { CartService, CartWidget } from '../../src/cart-widget.js';

const test = contextTest({
  config: [CartWidget],
  fixtures: { page: dom(), cart: mockBean(CartService) },
});

test('counts what is added', async ({ page, cart }) => {
  cart.add.mockResolvedValue({ items: 1 });

  page.getByRole('button', { name: 'Add espresso' }).click();

  await page.waitFor(() => expect(page.getByRole('status').textContent).toBe('1 in the cart'));
  expect(cart.add).toHaveBeenCalledWith('espresso');
});

const timed = test.with({ fixtures: { clock: fakeClock() } });

timed('shows a failure for three seconds', async ({ page, cart, clock }) => {
  cart.add.mockRejectedValue(new Error('offline'));

  page.getByRole('button', { name: 'Add espresso' }).click();

  expect((await page.findByRole('alert')).textContent).toBe('Could not add espresso');
  await clock.advance(3000);
  expect(page.queryByRole('alert')).toBeNull();
});
