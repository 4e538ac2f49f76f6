import { SIZE, workloads } from '../support/applications.mjs';
import { count, figure, LABELS } from './format.mjs';

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
const rowsOf = (object, row) => Object.entries(object).map(([key, value]) => row(key, value));
const times = (ratio) => (Number.isFinite(ratio) ? `${figure(ratio)}×` : '–');
const growthOf = (sizes) => sizes[20000] / sizes[2000] / 10;
const NEST_LABELS = {
  plain: '`Test.createTestingModule`',
  whole: 'beanbed, whole application',
  slice: "beanbed, a leaf service's slice",
};
const STYLE_LABELS = {
  listed: 'Hand-listed testing modules',
  imported: 'Hand-listed, with an unused import of `AppModule`',
  suites: 'Suites',
  unit: 'beanbed, unit mode',
  slice: 'beanbed, slices',
};

/** For each part, its heading and its tables. */
export const sections = {
  workloads: (results) => [
    `## Applications of ${SIZE} beans (ms)`,
    table(
      ['Workload', 'beanbed', 'tsyringe', "Multiple of tsyringe's speed"],
      rowsOf(results, (name, { beanbed, tsyringe }) => [
        workloads[name].label,
        figure(beanbed),
        figure(tsyringe),
        times(tsyringe / beanbed),
      ]),
    ),
  ],

  cycle: (sizes) => [
    '## Repeated cycle of plain classes (ms)',
    table(
      ['Beans', ...Object.keys(sizes[200]).map((name) => LABELS[name])],
      rowsOf(sizes, (size, results) => [count(size), ...Object.values(results).map(figure)]),
    ),
  ],

  cold: (results) => [
    '## Cold start, 200 beans (ms)',
    table(
      Object.keys(results).map((name) => LABELS[name]),
      [Object.values(results).map(figure)],
    ),
  ],

  mocks: (adapters) => [
    '## A mock of 20 methods, two used (ms)',
    table(
      [
        'Adapter',
        'Mock alone',
        'Mock and its context',
        '`createStubInstance`',
        'jest-mock-extended',
      ],
      rowsOf(adapters, (name, { createStubInstance, extended, withMock, withValue }) => [
        LABELS[name],
        ...[withMock - withValue, withMock, createStubInstance, extended].map(figure),
      ]),
    ),
  ],

  suite: (runners) => [
    `## ${count(runners.jest.tests)} tests in ${runners.jest.files} files, ${runners.jest.beans} beans each (s)`,
    table(
      ['Runner', 'By hand', 'beanbed', 'beanbed ÷ by hand'],
      rowsOf(runners, (name, { plain, beanbed }) => [
        LABELS[name],
        ...[plain, beanbed].map((ms) => figure(ms / 1000)),
        times(beanbed / plain),
      ]),
    ),
    ...(runners.jest.nest
      ? [
          table(
            ['Runner', `${LABELS.nest} (one run)`],
            rowsOf(runners, (name, { nest }) => [LABELS[name], figure(nest / 1000)]),
          ),
        ]
      : []),
  ],

  nest: (results) => [
    '## A Nest application (ms)',
    table(
      [
        'Started by',
        'Providers built',
        'A later test',
        "Multiple of Nest's speed",
        "A file's first test",
        "A file's imports",
      ],
      rowsOf(results, (name, { built, later, first, imports }) => [
        NEST_LABELS[name],
        count(built),
        figure(later),
        times(results.plain.later / later),
        figure(first),
        figure(imports),
      ]),
    ),
  ],

  runs: ({ isolated, shared, jest }) => [
    '## A whole run of Nest tests (s)',
    table(
      ['Tests', 'Vitest', 'Vitest, `isolate: false`', 'Jest'],
      Object.keys(isolated).map((style) => [
        STYLE_LABELS[style],
        ...[isolated, shared, jest].map((setting) => figure(setting[style] / 1000)),
      ]),
    ),
    table(
      ['Slices with `isolate: false`', 'Measured', 'Target'],
      [
        [
          "Multiple of hand-listed Nest's speed, with Vitest's defaults",
          times(isolated.listed / shared.slice),
          'At least 5×',
        ],
        [
          "Multiple of hand-listed Nest's time, with the same setting",
          times(shared.slice / shared.listed),
          'At most 1.1×',
        ],
        [
          'The same, if the hand-listed tests import `AppModule` too',
          times(shared.slice / shared.imported),
          '',
        ],
      ],
    ),
  ],

  growth: ({ beanbed, plain, chain, memory }) => [
    '## Growth',
    table(
      ['Cycle', 'µs a bean at 2,000', 'µs a bean at 20,000', 'Growth', 'Against plain new'],
      rowsOf({ beanbed, plain }, (name, kinds) =>
        rowsOf(kinds, (kind, sizes) => [
          `${LABELS[name]}, ${kind}`,
          ...[2000, 20000].map((size) => figure((sizes[size] * 1000) / size)),
          times(growthOf(sizes)),
          times(growthOf(sizes) / growthOf(plain[kind])),
        ]),
      ).flat(),
    ),
    table(
      ['A chain 10,000 deep', 'Start and close (ms)'],
      rowsOf(chain, (order, { ms, error }) => [`Listed ${order}`, error ?? figure(ms)]),
    ),
    table(
      ['Adapter', 'Cycles', 'Heap growth (bytes a cycle)', 'Closed contexts and beans collected'],
      rowsOf(memory, (name, { cycles, bytesPerCycle, watched, retained }) => [
        LABELS[name],
        count(cycles),
        figure(bytesPerCycle),
        `${watched - retained} of ${watched}`,
      ]),
    ),
  ],

  scaling: (kinds) => [
    '## Many faults and long lists (ms)',
    table(
      ['A start with', '1,000', '10,000', 'Multiple'],
      rowsOf(kinds, (label, sizes) => [
        label,
        figure(sizes[1000]),
        figure(sizes[10000]),
        times(sizes[10000] / sizes[1000]),
      ]),
    ),
  ],
};

/** Markdown tables for the parts that have results. */
export function tables(results) {
  const parts = Object.keys(sections).filter((part) => results[part]);
  return parts.flatMap((part) => sections[part](results[part])).join('\n\n');
}
