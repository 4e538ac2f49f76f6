import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runNode } from '../../support/run-node.js';

interface Report {
  testResults: {
    message: string;
    assertionResults: {
      title: string;
      status: string;
      failureMessages: string[];
      location?: { line: number };
    }[];
  }[];
}

const COMMANDS = {
  vitest: ['node_modules/vitest/vitest.mjs', 'run', '--reporter=json', '--reporter=default'],
  jest: ['node_modules/jest/bin/jest.js', '--json', '--runInBand'],
};

/** Runs a folder's scenario files in one process, against the built package. */
export async function runScenarios(
  runner: keyof typeof COMMANDS,
  from = 'fixtures',
  flags: string[] = [],
) {
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
  const [log, report] = [join(folder, 'log'), join(folder, 'report.json')];
  try {
    const config = `--config=test/adapters/runners/${from}/${runner}.config.mjs`;
    const { exitCode, output } = await runNode(
      [...COMMANDS[runner], config, ...flags, `--outputFile=${report}`],
      {
        SCENARIO_LOG: log,
      },
    );
    if (!existsSync(report) || !existsSync(log))
      throw new Error(`${runner} ran nothing:\n${output}`);
    const { testResults } = JSON.parse(readFileSync(report, 'utf8')) as Report;
    const lines = readFileSync(log, 'utf8').trim().split('\n');
    const events = lines.map((line) => JSON.parse(line) as [string, string]);
    return {
      exitCode,
      output,
      events,
      tests: testResults.flatMap((file) => file.assertionResults),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
