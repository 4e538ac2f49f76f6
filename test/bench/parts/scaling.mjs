import { probe } from '../support/workspace.mjs';

const KINDS = {
  properties: 'Missing properties',
  names: 'Missing beans, by name',
  tokens: 'Missing beans, by token',
  injected: 'Items of an injected list',
  bound: 'Items of a bound list',
};

/** How the time of a start grows with the number of faults, and with the length of a list. */
export default function scaling({ quick }) {
  const input = { sizes: [1000, 10_000], rounds: quick ? 1 : 5 };
  return Object.fromEntries(
    Object.entries(KINDS).map(([kind, label]) => [label, probe('scaling.mjs', { kind, ...input })]),
  );
}
