/** Where a connection goes: a host and a port, or else the path of a socket. */
export type Address = { readonly host: string; readonly port: number } | { readonly path: string };

/** An address as messages show it, and as `allow` takes it. */
export function formatAddress(address: Address): string {
  if ('path' in address) return address.path;
  const { host, port } = address;
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

const THIS_MACHINE = /^(localhost|127\.0\.0\.1|::1|::|0\.0\.0\.0|::ffff:127\.0\.0\.1)$/;

function plainHost(host: string): string {
  const bare = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  return THIS_MACHINE.test(bare) ? 'localhost' : bare;
}

/** Whether an entry of `allow` covers an address. The names of this machine all count as one. */
export function covers(entry: string, address: Address): boolean {
  if ('path' in address) return entry === address.path;
  const [, host = entry, port] = /^([^:]+|\[.+\]):(\d+)$/.exec(entry) ?? [];
  return plainHost(host) === plainHost(address.host) && (!port || Number(port) === address.port);
}
