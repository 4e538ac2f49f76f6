import { rule, type Rule } from '../../support/errors/options.js';
import type { Site } from '../../support/errors/site.js';
import { isObject } from '../../support/values.js';

/** The files of one `@PropertySource`, or of the `propertyFiles` option. */
export interface PropertyFiles {
  readonly paths: readonly (string | URL)[];
  /** Whether a file may be absent. */
  readonly optional?: boolean | undefined;
  /** The file that the paths are relative to. Without one, they are relative to the working directory. */
  readonly declaredIn: string | undefined;
  readonly site: Site | undefined;
}

/** The rule for the path of a property file. */
export const A_PATH: Rule = rule('a path or a file: URL', (value) =>
  typeof value === 'string'
    ? value.trim() !== ''
    : isObject(value) && typeof value.href === 'string',
);
