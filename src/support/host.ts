import { BeanError } from './errors/bean-error.js';

interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  dgram: typeof import('node:dgram');
  diagnostics_channel: typeof import('node:diagnostics_channel');
  events: typeof import('node:events');
  fs: typeof import('node:fs');
  http: typeof import('node:http');
  inspector: typeof import('node:inspector');
  module: typeof import('node:module');
  net: typeof import('node:net');
  path: typeof import('node:path');
  url: typeof import('node:url');
  util: typeof import('node:util');
  vm: typeof import('node:vm');
}

/** One of Node's own modules. It is not imported, so that the package bundles for a browser. */
export function builtin<N extends keyof Builtins>(name: N): Builtins[N] {
  const found = typeof process === 'undefined' ? undefined : process.getBuiltinModule?.(name);
  if (found) return found;
  throw new BeanError(
    'NO_FILE_ACCESS',
    'Files cannot be read here, as this is not Node. Give a scan its "modules", and pass settings in "properties".',
  );
}

/** A path with forward slashes, which every platform takes. */
export function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** Converts a file name or `file:` URL, from a stack frame or a user, to a path with forward slashes. */
export function pathOf(file: string | URL): string {
  const text = String(file);
  return withSlashes(text.startsWith('file:') ? builtin('url').fileURLToPath(text) : text);
}

/** Resolves a path against the folder of a declaring file, or else the working directory. */
export function resolveFrom(declaringFile: string | undefined, path: string | URL): string {
  const { dirname, resolve } = builtin('path');
  return withSlashes(resolve(declaringFile ? dirname(pathOf(declaringFile)) : '', pathOf(path)));
}
