import { inBothFormats } from '../../../src/support/symbols.js';

/** Variables by name. `undefined` unsets one. */
export type Env = Readonly<Record<string, string | undefined>>;

/** While Nest tests are open: how many, what they have laid over `process.env`, and what it was before. */
const state = inBothFormats<{ open: number; laid: Env; before: Env }>('process-env', () => ({
  open: 0,
  laid: {},
  before: {},
}));

function assign(variables: Env): void {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else if (process.env[name] !== value) process.env[name] = value;
  }
}

/** The variables in which `env` differs from that of the Nest tests that are open. */
export function conflictsOf(env: Env): string[] {
  const { open, laid } = state;
  const differs = (name: string): boolean =>
    env[name] !== laid[name] || name in env !== name in laid;
  return open > 0 ? Object.keys({ ...laid, ...env }).filter(differs) : [];
}

/**
 * Lays variables over `process.env`, unless another test is open. The function that it returns puts
 * all of `process.env` back, once each open test has called its own.
 */
export function layEnv(env: Env): () => void {
  if (state.open++ === 0) {
    Object.assign(state, { laid: env, before: { ...process.env } });
    assign(env);
  }
  let released = false;
  return () => {
    if (released) return;
    released = true;
    if (--state.open > 0) return;
    for (const name of Object.keys(process.env))
      if (!(name in state.before)) delete process.env[name];
    assign(state.before);
  };
}
