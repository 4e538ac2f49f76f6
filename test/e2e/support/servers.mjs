// Debian's Redis and PostgreSQL, each installed if it is missing, and started on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { run } from './command.mjs';

const IS_ROOT = process.getuid?.() === 0;
const POSTGRES = '/usr/lib/postgresql';

function find(program) {
  const versions = existsSync(POSTGRES) ? readdirSync(POSTGRES) : [];
  return [...process.env.PATH.split(delimiter), ...versions.map((it) => join(POSTGRES, it, 'bin'))]
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

// In turn, since apt takes a lock.
let installing = Promise.resolve();

async function installed(program, debianPackage) {
  const apt = [...(IS_ROOT ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  await (installing = installing.then(async () => {
    if (find(program)) return;
    await run(tmpdir(), [...apt, 'update', '-qq']);
    await run(tmpdir(), [...apt, 'install', '-y', '-qq', '--no-install-recommends', debianPackage]);
  }));
  return find(program);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs `work` once a server has said that it is ready, and stops the server afterwards. */
async function whileRunning(server, work) {
  const stop = () => server.kill('SIGINT');
  const ended = once(server, 'close');
  process.on('exit', stop);
  try {
    await new Promise((resolve, reject) => {
      let output = '';
      for (const stream of [server.stdout, server.stderr])
        stream.on('data', (text) => /ready to accept/i.test((output += text)) && resolve());
      ended.then(() => reject(new Error(`${server.spawnfile} did not start:\n${output}`)), reject);
    });
    return await work();
  } finally {
    stop();
    process.off('exit', stop);
    await ended.catch(() => {});
  }
}

/** Runs `work` with the port of a Redis of its own. */
export async function withRedis(work) {
  const program = await installed('redis-server', 'redis-server');
  const port = await freePort();
  const redis = spawn(program, ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: tmpdir(),
  });
  return whileRunning(redis, () => work(port));
}

/** Runs `work` with the URL of an empty PostgreSQL of its own. */
export async function withPostgres(work) {
  const initdb = await installed('initdb', 'postgresql');
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-postgres-'));
  // PostgreSQL does not run as root.
  const idOf = async (flag) => Number(await run(tmpdir(), ['id', flag, 'nobody']));
  const user = IS_ROOT ? { uid: await idOf('-u'), gid: await idOf('-g') } : {};
  if (IS_ROOT) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { LC_ALL: 'C' } };
  try {
    const init = spawn(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '--no-sync'], {
      ...options,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    if ((await once(init, 'close'))[0] !== 0) throw new Error('initdb failed');
    const port = await freePort();
    const flags = ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', folder, '-F'];
    const postgres = spawn(join(initdb, '../postgres'), flags, options);
    return await whileRunning(postgres, () => work(`postgresql://test@127.0.0.1:${port}/postgres`));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
