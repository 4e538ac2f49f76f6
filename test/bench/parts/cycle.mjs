import { names, writeApp } from '../support/contenders.mjs';
import { probe } from '../support/workspace.mjs';

/** The ms that a warm cycle takes, by size and contender. */
export default function cycle({ quick, only = names }) {
  const timing = quick ? { rounds: 3, time: 80 } : { rounds: 9, time: 60, warmup: 500 };
  const at = (size) => {
    const paths = Object.fromEntries(only.map((name) => [name, writeApp(name, size)]));
    return probe('cycle.mjs', { paths, ...timing });
  };
  return { 200: at(200), 2000: at(2000) };
}
