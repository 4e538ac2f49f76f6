import { globalSingleton } from '../../src/support/symbols.js';

const state = globalSingleton('shadowRoots', () => ({
  /** Closed shadow roots by host, since `host.shadowRoot` is null for them. */
  closed: new WeakMap<Element, ShadowRoot>(),
  pages: 0,
  restore: undefined as (() => void) | undefined,
}));

/** Patches `attachShadow` to record closed shadow roots. Returns a function that undoes the patch. */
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

/** Lists `top` and all its descendants, including shadow roots and their contents. */
export function treesFrom(top: Element | ShadowRoot): (Element | ShadowRoot)[] {
  return [top, ...Array.from(top.querySelectorAll('*'))].flatMap((node) => {
    const shadow = (node as Element).shadowRoot ?? state.closed.get(node as Element);
    return shadow ? [node, ...treesFrom(shadow)] : node;
  });
}
