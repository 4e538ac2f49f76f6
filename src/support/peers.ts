// Checks the versions of optional peer dependencies at run time. package.json accepts any version of them, so that an
// old one that is not used cannot block an install.
import { BeanError } from './errors/bean-error.js';
import { callerFile } from './errors/site.js';

/** The installed version of a package, resolved from beanbed's location, or `undefined` if it cannot be read. */
export function versionOf(name: string): string | undefined {
  try {
    const load = process.getBuiltinModule('module').createRequire(callerFile(versionOf)!);
    return (load(`${name}/package.json`) as { version: string }).version;
  } catch {
    return undefined;
  }
}

/** Throws `UNSUPPORTED_VERSION` if a peer dependency is older than the entry point `beanbed/<adapter>` needs. */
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
