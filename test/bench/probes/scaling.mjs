// Times starts that fail with many faults, and starts that read a long list, at two sizes.
import { bean, createContext, property, token } from 'beanbed';
import { interleave, mapValues, median, range } from '../support/statistics.mjs';
import { write } from '../support/workspace.mjs';

const { kind, sizes, rounds } = JSON.parse(process.argv[2]);
const lines = (size, line) => range(size).map(line).join('\n');

function faults(size, need, options = {}) {
  const part = (index) => bean(`part${index}`, { inject: [need(index)], factory: () => index });
  const config = range(size).map(part);
  return async () => {
    const error = await createContext({ env: {}, config, ...options }).catch((thrown) => thrown);
    if (error.problems?.length !== size) throw new Error('Wrong number of faults');
  };
}

function list(size, definition) {
  const propertyFiles = [
    write(`scaling/words${size}.yml`, `list:\n words:\n${lines(size, (n) => `  - word${n}`)}`),
    write(
      `scaling/texts${size}.properties`,
      lines(size, (n) => `text${n}=x`),
    ),
  ];
  return async () => {
    const context = await createContext({ env: {}, config: [definition], propertyFiles });
    if (context.getBean('list').words.length !== size) throw new Error('Wrong number of items');
    await context.close();
  };
}

const KINDS = {
  properties: (size) =>
    faults(size, (n) => property(`\${shop.missing${n}}`), {
      properties: Object.fromEntries(range(size).map((n) => [`shop.present${n}`, n])),
    }),
  names: (size) => faults(size, (n) => `port${n}`),
  tokens: (size) => faults(size, (n) => token(`absent${n}`)),
  injected: (size) =>
    list(
      size,
      bean('list', { inject: [property('${list.words}', Array)], factory: (words) => ({ words }) }),
    ),
  bound: (size) =>
    list(size, bean('list', { configurationProperties: 'list', factory: () => ({ words: [] }) })),
};

const starts = Object.fromEntries(sizes.map((size) => [size, KINDS[kind](size)]));
for (const start of Object.values(starts)) await start();
const samples = await interleave(sizes, rounds, async (size) => {
  const before = performance.now();
  await starts[size]();
  return performance.now() - before;
});
console.log(JSON.stringify(mapValues(samples, median)));
