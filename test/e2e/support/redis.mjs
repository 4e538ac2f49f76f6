import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { attempt, run } from './command.mjs';

async function install() {
  const found = await attempt(tmpdir(), ['redis-server', '--version']).catch(() => undefined);
  if (found?.status === 0) return;
  const apt = [
    ...(process.getuid?.() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
  ];
  await run(tmpdir(), [...apt, 'update', '-qq']);
  await run(tmpdir(), [...apt, 'install', '-y', '-qq', '--no-install-recommends', 'redis-server']);
}

let installing;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs `work` with the loopback port of a Redis of its own. Debian's is installed if there is none. */
export async function withRedis(work) {
  await (installing ??= install());
  const port = await freePort();
  const redis = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: tmpdir(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const stop = () => redis.kill();
  process.on('exit', stop);
  try {
    await new Promise((resolve, reject) => {
      let output = '';
      redis.stdout.on('data', (text) => /Ready to accept/i.test((output += text)) && resolve());
      redis.on('error', reject);
      redis.on('close', () => reject(new Error(`Redis did not start:\n${output}`)));
    });
    return await work(port);
  } finally {
    stop();
    process.off('exit', stop);
  }
}
