import { spawn } from 'node:child_process';
import { once } from 'node:events';

const TIME_LIMIT = 600_000;

// `npm run` describes the checkout in these, and a nested npm would take it for its own project.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(package_|lifecycle_|config_local_prefix)/.test(name),
);

/** Runs a program to its end. The result has its exit `status` and all of its `output`. */
export async function attempt(cwd, [program, ...args], env = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: TIME_LIMIT,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [status] = await once(child, 'close');
  return { status, output };
}

/** The output of a program that has to succeed. */
export async function run(cwd, command, env) {
  const { status, output } = await attempt(cwd, command, env);
  if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}\n${output}`);
  return output;
}
