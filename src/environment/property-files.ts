import type { Site } from '../errors/site.js';

/** The files of one `@PropertySource`, or of the `propertyFiles` option. */
export interface PropertyFiles {
  readonly paths: readonly (string | URL)[];
  /** The file that the paths are relative to. Without one, they are relative to the working directory. */
  readonly declaredIn: string | undefined;
  readonly site: Site | undefined;
}
