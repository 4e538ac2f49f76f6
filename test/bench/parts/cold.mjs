import { names, writeApp } from '../support/contenders.mjs';
import { interleave, mapValues, median } from '../support/statistics.mjs';
import { probe } from '../support/workspace.mjs';

/** The ms to import, decorate and run a first 200-bean cycle in a new process, by contender. */
export default async function cold({ quick, only = names }) {
  const paths = Object.fromEntries(only.map((name) => [name, writeApp(name, 200)]));
  const samples = await interleave(only, quick ? 5 : 15, (name) => probe('cold.mjs', paths[name]));
  return mapValues(samples, median);
}
