import { contenders, workloads, writeApplication } from '../support/applications.mjs';
import { probe } from '../support/workspace.mjs';

/** The ms that a warm cycle of 300 beans takes, by workload and contender. */
export default function measure({
  quick,
  only = Object.keys(contenders),
  workload = Object.keys(workloads),
}) {
  const timing = quick
    ? { rounds: 5, time: 50, warmup: 500 }
    : { rounds: 11, time: 80, warmup: 800 };
  const run = (name) => {
    const paths = Object.fromEntries(only.map((who) => [who, writeApplication(name, who)]));
    return probe('cycle.mjs', { paths, ...timing });
  };
  return Object.fromEntries(workload.map((name) => [name, run(name)]));
}
