import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Runs Node in the project's folder, as if no test runner had started it. */
export function runNode(args: string[], extraEnv: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|BEANBED)/.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1', ...extraEnv };
  return new Promise<{ exitCode: unknown; output: string }>((resolve) => {
    execFile(
      process.execPath,
      args,
      { cwd: root, env, timeout: 280_000 },
      (error, stdout, stderr) =>
        resolve({ exitCode: error ? (error.signal ?? error.code) : 0, output: stdout + stderr }),
    );
  });
}
