import { existsSync, readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import { realPath } from '../../src/container/config/scan/source-files.js';
import { resolveFrom } from '../../src/support/host.js';
import { decode } from '../../src/support/text-file.js';
import {
  ANY_DATA,
  ANYTHING,
  filesOf,
  isDataFile,
  oneFile,
  scanned,
  withImports,
  withVariants,
  type Input,
} from './inputs.js';
import { isUnknown } from './paths.js';

type Tag = readonly [name: string, attributes: Record<string, string | undefined>];

/** An XML file and all that it imports, scans and reads, under any profile. */
export function xmlInputs(declaredIn: string, written: string): Input[] {
  if (isUnknown(written)) return [ANYTHING];
  const first = resolveFrom(declaredIn, written);
  const inputs = [oneFile(first)];
  const seen = new Set<string>();
  const files = [first];
  for (const file of files) {
    if (seen.has(realPath(file)) || !existsSync(file)) continue;
    seen.add(realPath(file));
    const tags = tagsIn(file);
    if (!tags) return [ANYTHING];
    for (const [name, attributes] of tags) {
      const {
        resource = '',
        location = '',
        class: type = '',
        'base-package': packages = '',
      } = attributes;
      if (name === 'import') {
        if (isUnknown(resource)) return [ANYTHING];
        for (const place of placesOf(resource, file, first)) {
          const input = typeof place === 'string' ? oneFile(place) : place;
          inputs.push(input);
          if (typeof place === 'string') files.push(place);
          else files.push(...filesOf(input).filter((path) => /\.xml$/i.test(path)));
        }
      } else if (name === 'property-placeholder') {
        const places = isUnknown(location)
          ? [ANY_DATA]
          : location.split(',').flatMap((part) => placesOf(part.trim(), file, first));
        for (const place of places)
          inputs.push(
            ...withImports(typeof place === 'string' ? withVariants(file, place) : place),
          );
      } else if (name === 'properties' ? location : /PlaceholderConfigurer$/.test(type)) {
        inputs.push(ANY_DATA);
      } else if (name === 'component-scan') {
        inputs.push(...foldersIn(packages).map((folder) => scanned(file, folder)));
      }
    }
  }
  return inputs;
}

// `base-package` may be a path or a dotted package name, depending on which folders exist, so watch every form.
function foldersIn(packages: string): string[] {
  const names = packages.split(/[,;\n]/).flatMap((name) => [name.trim(), ...name.split(/\s+/)]);
  const dotted = names.filter((name) => /^\w+(\.\w+)+$/.test(name));
  return [...new Set([...names, ...dotted.map((name) => name.replaceAll('.', '/'))])].filter(
    Boolean,
  );
}

/** The paths that a location may resolve to. For a glob, the data files under the folder before the wildcard. */
function placesOf(location: string, file: string, first: string): (string | Input)[] {
  const base = location.startsWith('classpath') ? first : file;
  const path = location.replace(/^(classpath\*?:|file:(?!\/))/, '');
  const fixed = path.replace(/[^/]*\*.*/s, '');
  return [...new Set([fixed, fixed.replace(/^\/+/, '')])]
    .map((reading) => resolveFrom(base, reading))
    .filter((place) => place !== '/')
    .map((place) => (fixed === path ? place : { folder: place, deep: true, accepts: isDataFile }));
}

function tagsIn(file: string): Tag[] | undefined {
  const tags: Tag[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => tags.push([name.split(':').at(-1)!, attributes]));
  try {
    parser.write(decode(readFileSync(file), file)).close();
    return tags;
  } catch {
    return undefined;
  }
}
