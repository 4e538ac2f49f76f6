import type { Kind } from './handles.js';

/** The options of `noLeaks`. */
export interface NoLeaksOptions {
  /** Says whether a handle may stay open. `bean` is the name of the bean that opened it. */
  allow?: (leak: { readonly bean: string; readonly kind: Kind }) => boolean;
  /** How many milliseconds an open handle has to close, or a timer to fire, before it is a leak. */
  wait?: number;
}
