import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isCode, realPath, stemOf } from '../../src/container/config/scan/source-files.js';
import { isFolder } from '../../src/support/files.js';
import { resolveFrom } from '../../src/support/host.js';
import { declaredIn, mayDeclare, syntaxOf } from './declarations.js';
import { covers, filesOf, type Input } from './inputs.js';
import { moduleLoadedBy } from './syntax.js';

/** Resolves an import specifier to a file, using the runner's resolver. */
export type Resolve = (specifier: string, importer: string) => Promise<string | undefined>;

/** The files that a test depends on through scans, property files and XML, rather than through imports. */
export interface TestInputs {
  readonly inputs: ReadonlySet<Input>;
  /** The existing files that match the inputs, and their transitive imports. */
  readonly files: ReadonlySet<string>;
}

interface Module {
  readonly imports: readonly string[];
  /** Relative imports that do not resolve, so that creating the file counts as a change. */
  readonly missing: readonly Input[];
  readonly inputs: readonly Input[];
  readonly reads: readonly string[];
}

const LEAF: Module = { imports: [], missing: [], inputs: [], reads: [] };

// Caches each file's import specifiers: parsing is the main cost, and few files change between runs.
const parsed = new Map<string, { code: string; specifiers: string[] }>();

/** A snapshot of a project's module graph, read on demand. */
export class Graph {
  private readonly modules = new Map<string, Promise<Module>>();

  constructor(private readonly resolve: Resolve) {}

  /** Collects the inputs declared by the root files and by everything that they import or scan. */
  async reachOf(roots: readonly string[]): Promise<TestInputs> {
    const inputs = new Set<Input>();
    const files = new Set<string>();
    const imported = new Set(roots);
    for (const found of [imported, files]) {
      for (const file of found) {
        if (!this.modules.has(file)) this.modules.set(file, this.read(file));
        const module = await this.modules.get(file)!;
        module.imports.forEach((path) => found.add(path));
        module.reads.forEach((path) => files.add(path));
        module.inputs.forEach((input) => inputs.add(input));
        if (found === files) module.missing.forEach((input) => inputs.add(input));
      }
    }
    return { inputs, files };
  }

  private async read(file: string): Promise<Module> {
    if (!isCode(file) || !existsSync(file) || isFolder(file)) return LEAF;
    const code = readFileSync(file, 'utf8');
    let known = parsed.get(file);
    let inputs: Input[] = [];
    if (known?.code !== code || mayDeclare(code) || code.includes('.glob')) {
      const syntax = syntaxOf(file, code);
      inputs = declaredIn(syntax);
      known = {
        code,
        specifiers: syntax?.nodes.flatMap((node) => moduleLoadedBy(node) ?? []) ?? [],
      };
      if (syntax) parsed.set(file, known);
    }
    const imports: string[] = [];
    const missing: Input[] = [];
    for (const specifier of known.specifiers) {
      if (/^(beanbed(\/|$)|vitest(\/|$)|node:)/.test(specifier)) continue;
      const path = await this.resolve(specifier, file);
      if (path === undefined && specifier.startsWith('.')) missing.push(absent(file, specifier));
      if (path !== undefined && !path.includes('/node_modules/')) imports.push(path);
    }
    return { imports, missing, inputs, reads: inputs.flatMap(filesOf) };
  }
}

function absent(importer: string, specifier: string): Input {
  const stem = stemOf(resolveFrom(importer, specifier));
  const accepts = (path: string): boolean =>
    stemOf(path).replace(/\/index$/, '') === basename(stem);
  return { folder: dirname(stem), deep: true, accepts };
}

/** Whether a file that was changed, added or deleted matters to a test. */
export function reaches({ inputs, files }: TestInputs, path: string): boolean {
  return files.has(realPath(path)) || [...inputs].some((input) => covers(input, path));
}
