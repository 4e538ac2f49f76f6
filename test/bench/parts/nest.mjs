import { expectedCounts, writeNestApplication } from '../support/nest-application.mjs';
import { interleave, mapValues, median } from '../support/statistics.mjs';
import { probe } from '../support/workspace.mjs';

/** The ms for a file's imports, its first test and a later one, by way of starting a Nest application. */
export default async function nest({ quick }) {
  const path = writeNestApplication();
  const timing = quick ? { rounds: 3, time: 200 } : { rounds: 11, time: 300, warmup: 1500 };
  const later = probe('nest.mjs', { path, timing });
  const cold = await interleave(Object.keys(later), quick ? 1 : 9, (first) =>
    probe('nest.mjs', { path, first }),
  );
  return mapValues(cold, (samples, name) => ({
    built: expectedCounts(name === 'slice').built,
    later: later[name],
    first: median(samples.map(({ first }) => first)),
    imports: median(samples.map(({ imports }) => imports)),
  }));
}
