/**
 * @vitest-environment jsdom
 * @jest-environment jsdom
 */
import { render } from '@testing-library/react';
import { dom } from 'beanbed/dom';
import { createElement as h, useEffect, useState } from 'react';
import { fakeClock, withContext } from '#adapter';
import { expect, mocker, test } from '#runner';

// This file does not import user-event, so the page loads it inside the test.
test('page.user and unmounting work after resetModules()', async () => {
  mocker.resetModules();
  const complain = mocker.spyOn(console, 'error');
  const onLeave = mocker.fn();
  function Counter() {
    const [count, setCount] = useState(0);
    useEffect(() => () => void onLeave(), []);
    return h('button', { onClick: () => setCount(count + 1) }, count);
  }
  await withContext({ fixtures: { clock: fakeClock(), page: dom() } }, async ({ page }) => {
    const button = render(h(Counter)).getByRole('button');
    await page.user.dblClick(button);
    expect(button.textContent).toBe('2');
  });
  expect(onLeave).toHaveBeenCalledTimes(1);
  expect(complain).not.toHaveBeenCalled();
});
