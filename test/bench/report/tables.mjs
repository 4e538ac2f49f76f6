import { count, figure, LABELS } from './format.mjs';

/** Heap growth below this many bytes a cycle is compiled code and noise: one stub takes thousands. */
const FLAT = 100;

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
const rowsOf = (object, row) => Object.entries(object).map(([key, value]) => row(key, value));
const verdict = (met) => (met ? 'met' : '**missed**');

const ratio = (name, value, meets) =>
  Number.isFinite(value) ? [[name, `${figure(value)}×`, verdict(meets(value))]] : [];
const atLeast = (name, value, bound) =>
  ratio(`${name}: at least ${bound}×`, value, (x) => x >= bound);
const atMost = (name, value, bound) =>
  ratio(`${name}: at most ${bound}×`, value, (x) => x <= bound);
const targets = (rows) => table(['Target', 'Measured', 'Result'], rows.flat());

const sections = {
  cycle: (sizes) => [
    '### Repeated cycle (ms)',
    table(
      ['Beans', ...Object.keys(sizes[200]).map((name) => LABELS[name])],
      rowsOf(sizes, (size, times) => [count(size), ...Object.values(times).map(figure)]),
    ),
    targets(
      rowsOf(sizes, (size, { beanbed, tsyringe, nest }) => [
        ...atLeast(`${count(size)} beans, faster than tsyringe`, tsyringe / beanbed, 2),
        ...atLeast(`${count(size)} beans, faster than Nest`, nest / beanbed, 200),
      ]),
    ),
  ],

  cold: (times) => [
    '### Cold start, 200 beans (ms)',
    table(
      Object.keys(times).map((name) => LABELS[name]),
      [Object.values(times).map(figure)],
    ),
    targets([
      atLeast('Faster than Nest', times.nest / times.beanbed, 10),
      atLeast('Faster than Awilix', times.awilix / times.beanbed, 1),
    ]),
  ],

  mocks: (adapters) => [
    '### A mock of 20 methods, two used (ms)',
    table(
      ['Adapter', '`createStubInstance`', 'Mock alone', 'Mock and its context'],
      rowsOf(adapters, (name, { createStubInstance, withMock, withValue }) => [
        LABELS[name],
        ...[createStubInstance, withMock - withValue, withMock].map(figure),
      ]),
    ),
    targets(
      rowsOf(adapters, (name, { createStubInstance: peer, withMock, withValue }) => [
        ...atLeast(`${LABELS[name]}, mock alone, cheaper`, peer / (withMock - withValue), 5),
        ...atLeast(`${LABELS[name]}, with its context, cheaper`, peer / withMock, 5),
      ]),
    ),
  ],

  suite: (runners) => [
    `### ${count(runners.jest.tests)} tests in ${runners.jest.files} files, ${runners.jest.beans} beans each (s)`,
    table(
      ['Runner', 'By hand', 'beanbed', `${LABELS.nest} (one run)`],
      rowsOf(runners, (name, { plain, beanbed, nest }) => [
        LABELS[name],
        ...[plain, beanbed, nest].map((ms) => figure(ms / 1000)),
      ]),
    ),
    targets(
      rowsOf(runners, (name, { plain, beanbed }) =>
        atMost(`${LABELS[name]}, against wiring by hand`, beanbed / plain, 1.1),
      ),
    ),
  ],

  growth: ({ beanbed, plain, chain, memory }) => [
    '### Growth (ms)',
    table(
      ['Cycle', '2,000 beans', '20,000 beans', 'Ratio'],
      rowsOf({ beanbed, plain }, (name, kinds) =>
        rowsOf(kinds, (kind, { 2000: small, 20000: large }) => [
          `${LABELS[name]}, ${kind}`,
          ...[small, large, large / small].map(figure),
        ]),
      ).flat(),
    ),
    targets([
      ...rowsOf(beanbed, (kind, times) =>
        atMost(`Ten times the beans, ${kind}`, times[20000] / times[2000], 15),
      ),
      rowsOf(chain, (order, { ms, error }) => [
        `A chain 10,000 deep, listed ${order}, starts and closes`,
        error ?? `${figure(ms)} ms`,
        verdict(!error),
      ]),
      ...rowsOf(memory, (name, { cycles, bytesPerCycle, watched, retained }) => [
        [
          `${LABELS[name]}, flat heap over ${count(cycles)} cycles: under ${FLAT} bytes each`,
          `${figure(bytesPerCycle)} bytes`,
          verdict(bytesPerCycle < FLAT),
        ],
        [
          `${LABELS[name]}, closed contexts and their beans are collected`,
          `${watched - retained} of ${watched}`,
          verdict(retained === 0),
        ],
      ]),
    ]),
  ],
};

/** Markdown tables for the parts that have results, with each target marked met or missed. */
export function tables(results) {
  const parts = Object.keys(sections).filter((part) => results[part]);
  return parts.flatMap((part) => sections[part](results[part])).join('\n\n');
}
