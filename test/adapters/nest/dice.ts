/** A repeatable source of choices. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1) | 1;
  }

  below(limit: number) {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }

  chance(percent: number) {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)]!;
  }

  /** Each item with the given chance, in a random order. */
  some<T>(items: readonly T[], percent: number) {
    const chosen: T[] = [];
    for (const item of items) {
      if (this.chance(percent)) chosen.splice(this.below(chosen.length + 1), 0, item);
    }
    return chosen;
  }
}
