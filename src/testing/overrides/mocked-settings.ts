// Warns when `autoMock` mocks a `@ConfigurationProperties` class, so that properties set for it have no effect.
import { classMarks } from '../../container/decorators/class-marks.js';
import { findMark } from '../../container/decorators/metadata.js';
import type { Binding } from '../../container/definition/binding.js';
import { labelOf, lineageOf, type Class } from '../../container/definition/key.js';
import { relaxed, settingsUnder } from '../../container/environment/binding/settings.js';
import { keysIn } from '../../container/environment/placeholders.js';
import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { errorFrom } from '../../support/errors/problem.js';
import { sourceOf } from '../../support/classes.js';
import { warnOnce } from '../../support/warn.js';
import { edgesOf, leavesOf, type Override } from '../../container/wiring/graph.js';
import type { Plan } from '../../container/wiring/plan.js';

const prefixes = new WeakMap<object, string>();

/** Records a mock that `autoMock` made without `values` or `setup`, if its class has `@ConfigurationProperties`. */
export function noteBlankMock(mock: object, type: Class): void {
  const mark = findMark(classMarks(type), 'ConfigurationProperties');
  if (mark) prefixes.set(mock, (mark.args[0] as Binding).prefix);
}

/** Warns if a property is set for a field of a recorded mock, and no other bean injects or binds that property. */
export function warnOfMockedSettings(
  overrides: readonly Override[],
  plan: Plan,
  environment: StandardEnvironment,
): void {
  for (const { key, source } of overrides) {
    const prefix = prefixes.get(source?.value as object);
    if (prefix === undefined) continue;
    // Environment variables are left out, so that the outcome does not depend on the machine.
    const sources = environment.sources().filter(({ variables }) => !variables);
    const taken = new Set([
      ...plan.nodes
        .flatMap(edgesOf)
        .flatMap(leavesOf)
        .flatMap(({ need }) => keysIn(need.text))
        .map(relaxed),
      ...plan.nodes
        .flatMap(({ definition: { binding }, replacedBy }) =>
          binding && !replacedBy?.automatic ? settingsUnder(sources, binding.prefix) : [],
        )
        .map(({ name }) => relaxed(name)),
    ]);
    // Without an instance, field names can only be found in the class's source text.
    const code = lineageOf(key as Class).map(sourceOf);
    const words = new Set(
      code
        .join()
        .match(/[\p{L}\d_$]+/gu)
        ?.map(relaxed),
    );
    const lost = settingsUnder(sources, prefix).find(
      ({ name, rest }) => rest[0] && words.has(relaxed(rest[0])) && !taken.has(relaxed(name)),
    );
    if (!lost) continue;
    const label = labelOf(key);
    const { message } = errorFrom({
      code: 'INVALID_OPTION',
      headline: `autoMock mocks the settings class ${label}, so the property "${lost.name}" has no effect`,
      rows: [{ label: 'set in', text: lost.source.originOf(lost.name) }],
      advice: `Add ${label} to config. If you mean a mock, add mockBean(${label}) to the fixtures.`,
    });
    warnOnce(message);
  }
}
