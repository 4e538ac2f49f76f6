import type { Definition } from '../definition/definition.js';
import { A_KEY, type Key } from '../definition/key.js';
import type { Scan } from '../definition/scan.js';
import type { Source } from '../definition/source.js';
import type { PropertyFiles } from '../environment/property-files.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError, messageOf } from '../errors/bean-error.js';
import { checkValue, is } from '../errors/options.js';
import { errorFrom } from '../errors/problem.js';
import type { Test, Verdict } from './conditions.js';
import { entriesOf, type Entry } from './entries.js';
import type { ScanResult, ScanSettings } from './scan/select.js';

let scanner: Promise<typeof import('./scan/select.js')> | undefined;

/** Everything outside the declarations themselves that decides which beans a context has. */
export class Inputs {
  private readonly keys = new Set<unknown>();

  constructor(
    readonly environment: StandardEnvironment,
    private readonly settings: ScanSettings,
    private readonly parentHas: (key: Key) => boolean,
  ) {}

  admitted({ name, aliases, keys }: Definition): void {
    for (const key of [name, ...aliases, ...keys]) this.keys.add(key);
  }

  /** Makes conditions see these beans alone. */
  reset(definitions: readonly Definition[]): void {
    this.keys.clear();
    for (const definition of definitions) this.admitted(definition);
  }

  decide(test: Test): Verdict {
    const containsBean = (key: Key): boolean => {
      checkValue('The key of containsBean()', key, A_KEY);
      return this.keys.has(key) || this.parentHas(key);
    };
    return test.run({ environment: this.environment, containsBean });
  }

  readProperties(files: PropertyFiles): Promise<void> {
    return this.environment.read(files);
  }

  async load({ load, site }: Source): Promise<Entry[]> {
    let entries: unknown;
    try {
      entries = await load({ environment: this.environment });
    } catch (cause) {
      if (cause instanceof BeanError) throw cause;
      const rows = [{ label: 'declared', text: 'the source', site }];
      throw errorFrom({
        code: 'INVALID_DEFINITION',
        headline: `A configSource() threw: ${messageOf(cause)}`,
        rows,
        cause,
      });
    }
    checkValue('What a configSource() returns', entries, is.array);
    return entriesOf(entries as unknown[], 'configSource()', site);
  }

  async scan(scan: Scan): Promise<ScanResult> {
    const { runScan } = await (scanner ??= import('./scan/select.js'));
    return runScan(scan, this.environment, this.settings);
  }
}
