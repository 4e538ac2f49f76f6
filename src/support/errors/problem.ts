import { BeanError, type BeanErrorCode } from './bean-error.js';
import { formatSite, type Site } from './site.js';

/** One line under a problem's headline. Rows with the same label show it once. */
export interface Row {
  readonly label: string;
  readonly text: string;
  readonly site?: Site | undefined;
}

/** The parts of an error message, before `errorFrom` formats them. */
export interface Problem {
  readonly code: BeanErrorCode;
  readonly headline: string;
  readonly rows?: readonly Row[];
  readonly advice?: string | undefined;
  readonly cause?: unknown;
}

const MAX_ROWS = 12;
/** How many problems one message shows. */
export const MAX_PROBLEMS = 50;

/** Formats a problem as a `BeanError`: headline, aligned rows, then advice. */
export function errorFrom(problem: Problem): BeanError {
  const lines = [problem.headline];
  const rows = problem.rows ?? [];
  const labelWidth = Math.max(9, ...new Set(rows.map((row) => row.label.length)));
  for (const label of new Set(rows.map((row) => row.label))) {
    const group = shorten(rows.filter((row) => row.label === label));
    const width = Math.max(...group.map((row) => (row.site ? row.text.length : 0)));
    group.forEach((row, index) => {
      const start = (index === 0 ? label : '').padEnd(labelWidth);
      lines.push(`   ${start}  ${row.text.padEnd(width)}   ${formatSite(row.site)}`.trimEnd());
    });
  }
  if (problem.advice) lines.push(`   ${problem.advice}`);
  const details = 'cause' in problem ? { cause: problem.cause } : {};
  return new BeanError(problem.code, lines.join('\n'), details);
}

function shorten(rows: Row[]): Row[] {
  if (rows.length <= MAX_ROWS) return rows;
  const gap = { label: '', text: `… ${rows.length - MAX_ROWS + 1} more` };
  return [...rows.slice(0, MAX_ROWS - 3), gap, ...rows.slice(-2)];
}

/** One error that shows all of `problems`, numbered, under a heading. */
export function combineErrors(
  heading: string,
  problems: readonly BeanError[],
  code: BeanErrorCode = problems[0]!.code,
): BeanError {
  const shown = code === 'DESTROY_FAILED' ? problems : problems.slice(0, MAX_PROBLEMS);
  const parts = shown.map((problem, index) => `${index + 1}) ${problem.message}`);
  if (shown.length < problems.length) {
    parts.push(`… and ${problems.length - shown.length} more, in this error's "problems".`);
  }
  const caused = problems.find((problem) => 'cause' in problem);
  return new BeanError(code, [heading, ...parts].join('\n\n'), {
    problems,
    ...(caused && { cause: caused.cause }),
  });
}

/** "1 problem", "2 problems". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
