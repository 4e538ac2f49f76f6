// Libraries duck-type a value by probing for a member, as RxJS does for `schedule`. A mock creates any member that
// is read, since abstract methods and a token's type are erased at run time. So the first reader matters: the test
// and the application know the type and get a stub, while a probing library gets `undefined`.
import { lineageOf, type Class } from '../../../container/definition/key.js';
import { sourceOf as codeOf } from '../../../support/classes.js';
import { withSlashes } from '../../../support/host.js';
import { framesBelow, sourceOf } from '../../../support/frames.js';

// Names that libraries probe for, even on a mock with no class to check against: private names, and those used by
// RxJS, jest-when, axios, Fastify and database clients.
const LOOKED_FOR =
  /^(?:_|\$is[A-Z])|^(?:schedule|lift|getReader|isAxiosError|isBoom|isJoi|getSQL|to(?:SQL|SqlString|Postgres|BSON|OperationNode))$/;

// Test libraries, whose spyOn() and matchers read members on the test's behalf.
const TEST_TOOLS =
  /^node:internal\/test_runner|\/node_modules\/(?:vitest|@vitest|tinyspy|chai|@jest|expect|jest-mock|sinon|@sinonjs)\//;

/** Whether the class is known to have a fixed set of members, and this name is nowhere in its code. */
function rulesOut(type: Class, name: string): boolean {
  const lineage = lineageOf(type);
  const hasMethods = lineage.some(
    ({ prototype }) => Reflect.ownKeys(prototype as object).length > 1,
  );
  return hasMethods && !lineage.some((it) => codeOf(it).includes(name));
}

/**
 * Whether the caller of `reader` is a library probing for a member that the real bean is unlikely to have. `type` is
 * the mocked class, or `undefined` if its members may be added at run time.
 */
export function isDuckTyping(
  name: string,
  type: Class | undefined,
  isEmitter: boolean,
  reader: (...args: never[]) => unknown,
): boolean {
  const isUnlikely =
    LOOKED_FOR.test(name) ||
    (isEmitter && /^(?:add|remove)EventListener$/.test(name)) ||
    (type !== undefined && rulesOut(type, name));
  if (!isUnlikely || typeof process === 'undefined' || !Error.captureStackTrace) return false;
  const [caller] = framesBelow(reader, 1);
  if (!caller) return false;
  const file = withSlashes(caller.getFileName() ?? '');
  const isLibrary = /^node:|\/node_modules\//.test(file) && sourceOf(caller) !== 'beanbed';
  return isLibrary && !TEST_TOOLS.test(file);
}
