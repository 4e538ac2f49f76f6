// Libraries tell what a value is by looking for a member, as RxJS does for `schedule`. A mock makes up
// any member that it is asked for, since abstract methods and a token's type are gone at run time.
// So it matters who asks first: the test and the application know the type, and a library is guessing.
import { lineageOf, type Class } from '../../../container/definition/key.js';
import { sourceOf as codeOf } from '../../../support/classes.js';
import { withSlashes } from '../../../support/host.js';
import { framesBelow, sourceOf } from '../../../support/frames.js';

// Where no class shows what there is: private names, and what RxJS, jest-when, axios, Fastify and database clients look for.
const LOOKED_FOR =
  /^(?:_|\$is[A-Z])|^(?:schedule|lift|getReader|isAxiosError|isBoom|isJoi|getSQL|to(?:SQL|SqlString|Postgres|BSON|OperationNode))$/;

// Their spyOn() and matchers ask on the test's behalf.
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
 * Whether the caller of `reader` is a library that looks for a member which the real thing is unlikely to have.
 * `type` is the mock's class, unless its members may be added at run time.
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
