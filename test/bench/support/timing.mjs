import { Bench } from 'tinybench';
import { interleave, mapValues, median } from './statistics.mjs';

async function sample(task, time, iterations) {
  const bench = new Bench({ time, iterations, warmup: false, throws: true });
  const [{ result }] = await bench.add('task', task, { async: true }).run();
  return result.latency.p50;
}

/** Each task's time in ms: the median of its rounds' medians, after a warm-up. */
export async function compare(tasks, { rounds, time, warmup = time * 3, iterations = 2 }) {
  const names = Object.keys(tasks);
  for (const name of names) await sample(tasks[name], warmup, iterations);
  const samples = await interleave(names, rounds, (name) => sample(tasks[name], time, iterations));
  return mapValues(samples, median);
}
