import { inBothFormats } from '../../src/support/symbols.js';

const state = inBothFormats('shadowRoots', () => ({
  /** A closed shadow root cannot be reached from its host. */
  closed: new WeakMap<Element, ShadowRoot>(),
  pages: 0,
  restore: undefined as (() => void) | undefined,
}));

/** Notes the closed shadow roots that are attached, until the function that it returns is called. */
export function noteShadowRoots(): () => void {
  const { prototype } = (document.defaultView ?? window).Element;
  const original = prototype.attachShadow;
  if (state.pages++ === 0 && original) {
    const noting = (prototype.attachShadow = function (this: Element, init): ShadowRoot {
      const root = original.call(this, init);
      if (!this.shadowRoot) state.closed.set(this, root);
      return root;
    });
    state.restore = () => {
      if (prototype.attachShadow === noting) prototype.attachShadow = original;
    };
  }
  return () => {
    if (--state.pages === 0) state.restore?.();
  };
}

/** A node, the elements below it, and the same for each of their shadow roots. */
export function treesFrom(top: Element | ShadowRoot): (Element | ShadowRoot)[] {
  return [top, ...Array.from(top.querySelectorAll('*'))].flatMap((node) => {
    const shadow = (node as Element).shadowRoot ?? state.closed.get(node as Element);
    return shadow ? [node, ...treesFrom(shadow)] : node;
  });
}
