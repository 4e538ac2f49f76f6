import { declareScan, type ScanOptions } from '../definition/scan.js';
import { decorator, requireParentheses, type Decorator } from './apply.js';

/** Finds components, by default in the folder of this file and below. It may be repeated. */
export function ComponentScan(options: string | readonly string[] | ScanOptions = {}): Decorator {
  requireParentheses('ComponentScan', [options], false);
  return decorator(
    ComponentScan,
    'ComponentScan',
    ['class'],
    [declareScan(ComponentScan, '@ComponentScan', options)],
  );
}
