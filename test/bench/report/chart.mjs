import { range } from '../support/statistics.mjs';
import { figure, LABELS } from './format.mjs';

const [WIDTH, LEFT, RIGHT, ROW] = [760, 120, 680, 22];

const text = (x, y, content, attributes = '') =>
  `<text x="${x.toFixed(1)}" y="${y}" ${attributes}>${content}</text>`;

/** An SVG of the repeated and cold cycles. The times span five decades, so it is dots on a log axis. */
export function chart({ cycle, cold }) {
  const panels = {
    'Repeated cycle, 200 beans': cycle[200],
    'Repeated cycle, 2,000 beans': cycle[2000],
    'New process: import, decorate and first cycle, 200 beans': cold,
  };
  const decades = Object.values(panels).flatMap(Object.values).map(Math.log10);
  const [low, high] = [Math.floor(Math.min(...decades)), Math.ceil(Math.max(...decades))];
  const xOf = (ms) => LEFT + ((Math.log10(ms) - low) / (high - low)) * (RIGHT - LEFT);
  const ticks = range(high - low + 1).map((step) => 10 ** (low + step));

  const marks = [
    text(16, 28, 'Time to open, build and close a container', 'font-size="17" font-weight="bold"'),
  ];
  let y = 34;
  for (const [title, times] of Object.entries(panels)) {
    const rows = Object.entries(times).sort(([, a], [, b]) => a - b);
    marks.push(text(16, (y += 30), title, 'font-weight="bold"'));
    for (const tick of ticks) {
      marks.push(
        `<path d="M${xOf(tick).toFixed(1)} ${y + 8}v${rows.length * ROW}" stroke="#e3e6ea"/>`,
      );
    }
    for (const [name, ms] of rows) {
      y += ROW;
      const x = xOf(ms);
      const [colour, style] =
        name === 'beanbed' ? ['#1a7f37', 'fill="#1a7f37" font-weight="bold"'] : ['#6e7781', ''];
      marks.push(
        text(LEFT - 12, y, LABELS[name], `text-anchor="end" ${style}`),
        `<path d="M${LEFT} ${y - 4}H${x.toFixed(1)}" stroke="${colour}" stroke-dasharray="1 3"/>`,
        `<circle cx="${x.toFixed(1)}" cy="${y - 4}" r="5" fill="${colour}"/>`,
        text(x + 10, y, `${figure(ms)} ms`, style),
      );
    }
  }
  marks.push(
    ...ticks.map((tick) => text(xOf(tick), y + 26, figure(tick), 'text-anchor="middle"')),
    text(
      (LEFT + RIGHT) / 2,
      y + 46,
      'Median in ms, log scale; further left is faster',
      'text-anchor="middle"',
    ),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 62}" width="${WIDTH}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#24292f">
<title>Median cycle times of beanbed and its peers</title>
<rect width="100%" height="100%" fill="#fff"/>
${marks.join('\n')}
</svg>
`;
}
