import { messageOf } from '../../support/errors/bean-error.js';
import { checkValue, invalidOption, is } from '../../support/errors/options.js';
import { ignore, type Awaitable } from '../../support/values.js';
import type { MockTypes } from '../doubles/double-types.js';
import {
  checkTestOptions,
  type Fixtures,
  type NoFixtures,
  type PlainMocks,
  type TestOptions,
  type TestValues,
  type WithShared,
} from './options.js';
import { finishAll, Session } from './session.js';
import { SharedContexts, sharedSpec, SharingSession } from './shared.js';

type Lifetime = Pick<Session, 'open' | 'close'>;

/** The fixtures and `context` of a running context, with the means to close it. */
export type OpenContext<
  F extends Fixtures = NoFixtures,
  M extends MockTypes = PlainMocks,
> = TestValues<F, M> & {
  /** Closes the context and cleans up the fixtures. Closing again does nothing. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
};

/** Starts a context, runs `body` with its fixtures, closes it, and returns what `body` returned. */
export async function withContext<
  R,
  F extends Fixtures = NoFixtures,
  M extends MockTypes = PlainMocks,
  S extends Fixtures = NoFixtures,
>(
  options: TestOptions<F, M, S>,
  body: (values: TestValues<WithShared<F, S>, M>) => Awaitable<R>,
): Promise<R> {
  checkTestOptions('withContext()', options);
  checkValue('The second argument of withContext()', body, is.function);
  return runIn(sessionFor(options), body as unknown as (values: TestValues) => Awaitable<R>);
}

/** Starts a context that stays open until it is closed: for hooks and `await using`. */
export async function openContext<
  F extends Fixtures = NoFixtures,
  M extends MockTypes = PlainMocks,
  S extends Fixtures = NoFixtures,
>(options: TestOptions<F, M, S>): Promise<OpenContext<WithShared<F, S>, M>> {
  checkTestOptions('openContext()', options);
  if (Object.hasOwn({ ...options.shared?.fixtures, ...options.fixtures }, 'close')) {
    throw invalidOption('A fixture of openContext() cannot be called "close". Rename it.');
  }
  const session = sessionFor(options);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => closing?.catch(ignore) ?? (closing = session.close());
  return Object.assign(await session.open(), {
    close,
    [Symbol.asyncDispose]: close,
  }) as unknown as OpenContext<WithShared<F, S>, M>;
}

// With no runner to say when the file ends, a shared context lasts as long as its one child.
function sessionFor(options: TestOptions): Lifetime {
  const spec = options.shared && sharedSpec(options);
  if (!spec) return new Session(options);
  const shared = new SharedContexts();
  const session = new SharingSession(options, spec, shared);
  return {
    open: () =>
      session.open().catch(async (error: unknown) => {
        throw await shared.close().then(
          () => error,
          (closing: unknown) => bothFailed(error, closing),
        );
      }),
    close: () => finishAll([() => session.close(), () => shared.close()]),
  };
}

async function runIn<R>(session: Lifetime, body: (values: TestValues) => Awaitable<R>): Promise<R> {
  const values = await session.open();
  let result: R;
  try {
    result = await body(values);
  } catch (error) {
    throw await session.close().then(
      () => error,
      (closing: unknown) => bothFailed(error, closing),
    );
  }
  await session.close();
  return result;
}

/** Combines an error with a later one, such as a failure to close, into an `AggregateError`. */
export function bothFailed(own: unknown, closing: unknown): AggregateError {
  const message = `${messageOf(own)}\n\nAfter that: ${messageOf(closing)}`;
  return new AggregateError([own, closing], message, { cause: own });
}
