import { useEffect, useState } from 'react';
import type { CartService } from './cart-widget.js';

const NOTICE_TIME = 3000;

/** A React form that adds a product through the `CartService` bean, and says so for a moment. */
export function AddToCart({ cart }: { cart: CartService }) {
  const [product, setProduct] = useState('');
  const [notice, setNotice] = useState('');

  useEffect(() => {
    if (!notice) return;
    const timer = setTimeout(() => setNotice(''), NOTICE_TIME);
    return () => clearTimeout(timer);
  }, [notice]);

  async function add() {
    const { items } = await cart.add(product);
    setNotice(`Added ${product}: ${items} in the cart`);
  }

  return (
    <>
      <input
        aria-label="Product"
        value={product}
        onChange={(event) => setProduct(event.target.value)}
      />
      <button onClick={add}>Add</button>
      {notice && <output>{notice}</output>}
    </>
  );
}
