/** @jest-environment jsdom */
import { expect } from '@jest/globals';
import { render } from '@testing-library/react';
import { dom } from 'beanbed/dom';
import { contextTest, fakeClock, mockBean } from 'beanbed/jest';
import { AddToCart } from '../../src/add-to-cart.js';
import { CartService } from '../../src/cart-widget.js';

const timed = contextTest({
  fixtures: { page: dom(), clock: fakeClock(), cart: mockBean(CartService) },
});

timed('adds what is typed, and says so for three seconds', async ({ page, clock, cart }) => {
  cart.add.mockResolvedValue({ items: 1 });
  render(<AddToCart cart={cart} />, { container: page.root });

  await page.user.type(page.getByLabelText('Product'), 'filter');
  await page.user.click(page.getByRole('button', { name: 'Add' }));

  expect((await page.findByRole('status')).textContent).toBe('Added filter: 1 in the cart');
  expect(cart.add).toHaveBeenCalledWith('filter');
  await clock.advance(3000);
  expect(page.queryByRole('status')).toBeNull();
});
