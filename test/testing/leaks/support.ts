import { readFileSync } from 'node:fs';
import { BeanError } from 'beanbed';
import { noLeaks, withContext, type TestOptions } from '#adapter';
import { afterEach } from '#runner';

const undoings: (() => unknown)[] = [];

/** Has what the tests of a file leave open closed after each. */
export function tidyUp() {
  afterEach(async () => {
    for (const undo of undoings.splice(0)) await undo();
  });
}

/** Notes how to close something that a test leaks on purpose. */
export function kept<T>(thing: T, close: (thing: T) => unknown) {
  undoings.push(() => close(thing));
  return thing;
}

/** The same for a timer. */
export const timer = (id: ReturnType<typeof setTimeout>) => kept(id, (it) => clearTimeout(it));

/** Each leak in what `work` rejects with: its headline, and the comment that ends the line which it blames. */
export async function leaksIn(work: Promise<unknown>) {
  try {
    await work;
    return [];
  } catch (error) {
    if (!(error instanceof BeanError) || error.problems?.[0]?.code !== 'LEAKED_HANDLE') throw error;
    return error.problems.map(({ message }) => {
      const [, file, line] = /opened +(.+):(\d+)/.exec(message) ?? [];
      const text = file && readFileSync(file, 'utf8').split('\n')[Number(line) - 1]!;
      const headline = message.split('\n')[0]!.replace(/(port |pid |1:)\d+/, '$1N');
      return `${headline} @ ${file?.includes('node_modules') ? 'library' : text?.split('// ')[1]}`;
    });
  }
}

/** The leaks of a test with these options. */
export function leaksOf(
  options: TestOptions,
  body: Parameters<typeof withContext>[1] = () => undefined,
) {
  const fixtures = { ...options.fixtures, leaks: noLeaks() };
  return leaksIn(withContext({ ...options, fixtures }, body as never));
}

/** Waits for real milliseconds. */
export const pause = (ms = 2) => new Promise((resolve) => setTimeout(resolve, ms));
