let suggesting = true;

/** Runs a synchronous action with "Did you mean" hints off, for errors that are unlikely to be shown. */
export function withoutSuggestions<T>(action: () => T): T {
  const before = suggesting;
  suggesting = false;
  try {
    return action();
  } finally {
    suggesting = before;
  }
}

/** ` Did you mean "x"?` for the known names that `name` may be a typo of, or ''. */
export function didYouMean(
  name: string,
  known: Iterable<string> | (() => Iterable<string>),
): string {
  if (!suggesting) return '';
  const wanted = name.toLowerCase();
  const tolerance = Math.min(3, Math.max(1, Math.floor(name.length / 3)));
  const close = new Map<string, number>();
  for (const other of typeof known === 'function' ? known() : known) {
    if (other === name || Math.abs(other.length - name.length) > tolerance) continue;
    const edits = distance(wanted, other.toLowerCase(), tolerance);
    if (edits <= tolerance) close.set(other, edits);
  }
  const near = Array.from(close, ([other, distance]) => ({ other, distance }))
    .sort((a, b) => a.distance - b.distance)
    .filter(({ distance }, index, all) => index < 3 && distance === all[0]?.distance);
  if (near.length === 0) return '';
  return ` Did you mean ${near.map(({ other }) => JSON.stringify(other)).join(' or ')}?`;
}

// The edit distance, where swapping adjacent letters counts as one edit. The search stops after `most` edits.
function distance(a: string, b: string, most: number, i = 0, j = 0): number {
  for (; i < a.length && a[i] === b[j]; i++) j++;
  if (i === a.length || j === b.length) return a.length - i + b.length - j;
  if (most === 0) return Infinity;
  const swapped = a[i] === b[j + 1] && a[i + 1] === b[j];
  return (
    1 +
    Math.min(
      distance(a, b, most - 1, i + 1, j + 1),
      distance(a, b, most - 1, i + 1, j),
      distance(a, b, most - 1, i, j + 1),
      swapped ? distance(a, b, most - 1, i + 2, j + 2) : Infinity,
    )
  );
}
