/** The numbers from 0 to `length - 1`. */
export const range = (length) => Array.from({ length }, (_, index) => index);

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Measures each name once a round, starting one further on each time, so that drift hits all alike. */
export async function interleave(names, rounds, measure) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (const round of range(rounds)) {
    for (const turn of range(names.length)) {
      const name = names[(round + turn) % names.length];
      samples[name].push(await measure(name));
    }
  }
  return samples;
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
