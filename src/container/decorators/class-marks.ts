import type { Class } from '../definition/key.js';
import { replacementChainOf } from '../../support/classes.js';
import { dropOverridden } from './apply.js';
import { recordOf, type Mark } from './metadata.js';

/** The decorators written on a class, top to bottom, even if one of them replaced the class. */
export function classMarks(type: Class): readonly Mark[] {
  const layers = replacementChainOf(type);
  if (layers.length === 1) return recordOf(type).marks;
  const marks = layers.flatMap((layer) => recordOf(layer).marks);
  dropOverridden(marks);
  return marks;
}
