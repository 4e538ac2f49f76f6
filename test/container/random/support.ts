import { BeanError } from 'beanbed';

const { FAULTS_SEED = '1', FAULTS_SCALE = '1' } = process.env;

/** Fixed unless `FAULTS_SEED` and `FAULTS_SCALE` ask for a longer hunt. */
export function runs(count: number) {
  return { seed: Number(FAULTS_SEED), numRuns: count * Number(FAULTS_SCALE) };
}

export const TIMEOUT = 30_000 * Number(FAULTS_SCALE);

/** What `action` gives, or the BeanError that it fails with. Any other error fails the test. */
export async function outcome<T>(action: () => T) {
  try {
    return await action();
  } catch (error) {
    if (error instanceof BeanError) return error;
    throw error;
  }
}
