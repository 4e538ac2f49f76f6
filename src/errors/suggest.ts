let suggesting = true;

/** Runs a synchronous action whose errors nobody is likely to read, so they need no near names. */
export function withoutSuggestions<T>(action: () => T): T {
  const before = suggesting;
  suggesting = false;
  try {
    return action();
  } finally {
    suggesting = before;
  }
}

/** ` Did you mean "x"?` for the known names that look like a slip of `name`, or ''. */
export function didYouMean(
  name: string,
  known: Iterable<string> | (() => Iterable<string>),
): string {
  if (!suggesting) return '';
  const wanted = name.toLowerCase();
  const tolerance = Math.min(3, Math.max(1, Math.floor(name.length / 3)));
  const near = [...new Set(typeof known === 'function' ? known() : known)]
    .filter((other) => other !== name && Math.abs(other.length - name.length) <= tolerance)
    .map((other) => ({ other, distance: distance(wanted, other.toLowerCase(), tolerance) }))
    .filter(({ distance }) => distance <= tolerance)
    .sort((a, b) => a.distance - b.distance)
    .filter(({ distance }, index, all) => index < 3 && distance === all[0]?.distance);
  if (near.length === 0) return '';
  return ` Did you mean ${near.map(({ other }) => JSON.stringify(other)).join(' or ')}?`;
}

// Edits between two words, where swapping neighbours counts as one. It gives up past `most`.
function distance(a: string, b: string, most: number): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        last[j]! + 1,
        row[j - 1]! + 1,
        last[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? beforeLast[j - 2]! + 1 : Infinity,
      );
    }
    if (row.every((edits) => edits > most)) return Infinity;
    [beforeLast, last] = [last, row];
  }
  return last[b.length]!;
}
