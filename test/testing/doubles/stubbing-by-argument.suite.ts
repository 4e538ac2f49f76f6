import { GetObjectCommand, HeadObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { token } from 'beanbed';
import { contextTest, mockBean, spyBean } from '#adapter';
import { expect, mocker } from '#runner';

/** Stubs one call with vitest-when or jest-when, whichever is the runner's. */
async function when(stub, args, value) {
  if ('setConfig' in mocker)
    (await import('vitest-when'))
      .when(stub)
      .calledWith(...args)
      .thenReturn(value);
  else
    (await import('jest-when'))
      .when(stub)
      .calledWith(...args)
      .mockReturnValue(value);
}

class Rates {
  of(country: unknown) {
    return `real ${country}`;
  }
}
const Db = token<{ primary: { ping(of?: unknown): void }; replica: object }>('Db');

const test = contextTest({
  config: [Rates],
  fixtures: { s3: mockBean(S3Client), db: mockBean(Db, { deep: true }), rates: spyBean(Rates) },
});

test.for([1, 2])('tells AWS commands apart by their class and input (%i)', async (turn, { s3 }) => {
  const input = { Bucket: 'logs', Key: 'a' };
  expect(s3.send(new GetObjectCommand(input))).toBeUndefined();
  const command = (type) => ({
    asymmetricMatch: (it) => it instanceof type && it.input.Key === 'a',
  });
  await when(s3.send, [command(GetObjectCommand)], `body ${turn}`);
  await when(s3.send, [command(HeadObjectCommand)], 'head');
  const commands = [
    new GetObjectCommand(input),
    new HeadObjectCommand(input),
    new GetObjectCommand({ ...input, Key: 'b' }),
  ];
  expect(commands.map((it) => s3.send(it))).toEqual([`body ${turn}`, 'head', undefined]);
});

test('takes a part of a deep mock as a stub, and as an argument', async ({ db }) => {
  await when(db.primary.ping, [db.replica], 'up');
  expect(db.primary.ping(db.replica)).toBe('up');
  expect(db.primary.ping(db.primary)).not.toBe('up');
});

test('leaves the other calls of a spy to the real code', async ({ rates }) => {
  await when(rates.of, ['ch'], 'stub');
  expect([rates.of('ch'), rates.of('de')]).toEqual(['stub', 'real de']);
});
