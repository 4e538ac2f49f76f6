import type { Node } from './graph.js';

/** What a row says of a bean that an override has added. */
export function addedNote({ added, replacedBy }: Node): string {
  return added ? `, added by the fixture "${replacedBy!.fixture}"` : '';
}

/** The advice for a tie between a real bean and an override that was added beside it. */
export function adviceOnAdded(candidates: readonly Node[]): string | undefined {
  const override = candidates.find(({ added }) => added)?.replacedBy;
  const real = candidates.find(({ replacedBy }) => !replacedBy);
  if (!override || !real) return undefined;
  const { name } = real.definition;
  return `The fixture "${override.fixture}" found no bean to replace, so it stands beside ${name}. To replace that bean, override the type that is needed here, or give { name: ${JSON.stringify(name)} }.`;
}
