// The manifest accepts any version of an optional peer, so that an old one that is not used cannot stop an install.
import { BeanError } from './errors/bean-error.js';
import { callerFile } from './errors/site.js';

/** The version of a package as beanbed finds it, where that can be told. */
export function versionOf(name: string): string | undefined {
  try {
    const load = process.getBuiltinModule('module').createRequire(callerFile(versionOf)!);
    return (load(`${name}/package.json`) as { version: string }).version;
  } catch {
    return undefined;
  }
}

/** Refuses a peer that is older than the entry point `adapter` needs. */
export function requirePeer(adapter: string, name: string, major: number, minor = 0): void {
  const version = versionOf(name);
  const [hasMajor = major, hasMinor = minor] = version?.split('.').map(Number) ?? [];
  if ((hasMajor - major || hasMinor - minor) >= 0) return;
  const least = minor > 0 ? `${major}.${minor}` : major;
  throw new BeanError(
    'UNSUPPORTED_VERSION',
    `beanbed/${adapter} needs ${name} ${least} or later, but ${version} is installed. Upgrade it, or do without this import.`,
  );
}
