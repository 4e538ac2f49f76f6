import { sameShape, type Shape } from './shape.js';

/** A bounded list of things by shape. The one that was used longest ago makes room. */
export class Recent<T extends { readonly shape: Shape }> {
  private entries: T[] = [];

  constructor(private readonly capacity: number) {}

  /** Those of a shape, the latest used first. */
  all(shape: Shape): T[] {
    return this.entries.filter((entry) => sameShape(entry.shape, shape));
  }

  get(shape: Shape): T | undefined {
    const found = this.entries.find((entry) => sameShape(entry.shape, shape));
    return found && this.use(found);
  }

  /** Adds an entry, or moves it to the front. */
  use(entry: T): T {
    if (this.entries[0] !== entry) {
      this.entries = [entry, ...this.entries.filter((other) => other !== entry)].slice(
        0,
        this.capacity,
      );
    }
    return entry;
  }
}
