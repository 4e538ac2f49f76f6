import { descriptionOf } from '../../../src/container/wiring/describe.js';
import type {
  BeanDescription,
  ContextDescription,
} from '../../../src/container/wiring/description.js';
import { reasonFor } from './chain.js';
import { marksOf } from '../graph/decorated.js';
import {
  isNests,
  labelOfPart,
  labelOfToken,
  nameOfPart,
  nameOfToken,
  typeOf,
  type Part,
} from '../graph/model.js';
import type { Plan } from './plan.js';
import { placeOf } from './problems.js';
import { undecidedIn } from '../slices/undecided.js';

/** A name for each part. It has the module in it where the token alone would not tell parts apart. */
export function namesOf({ wiring, slice }: Plan): Map<Part, string> {
  const parts = new Set([...wiring.graph.parts, ...slice.kept.keys()]);
  const counts = new Map<string, number>();
  const count = (name: string): number => counts.set(name, (counts.get(name) ?? 0) + 1).get(name)!;
  for (const part of parts) count(nameOfPart(part));
  const names = new Map<Part, string>();
  for (const part of parts) {
    const name = counts.get(nameOfPart(part)) === 1 ? nameOfPart(part) : labelOfPart(part);
    const number = count(`#${name}`);
    names.set(part, number > 1 ? `${name} #${number}` : name);
  }
  return names;
}

/** The parts that a description shows: Nest's own only if something asks for them. */
export function shownIn({ wiring, slice }: Plan): Part[] {
  const isHidden = ({ kind, unit }: Part): boolean =>
    kind === 'builtin' ||
    unit.core ||
    (kind === 'module' && unit === wiring.graph.blueprint.units[1]);
  const kept = [...new Set([...wiring.graph.parts, ...slice.kept.keys()])].filter((it) =>
    slice.kept.has(it),
  );
  const asked = new Set(
    kept.flatMap((part) =>
      isHidden(part) ? [] : wiring.linksOf(part).map(({ sight }) => sight?.part),
    ),
  );
  return kept.filter((part) => !isHidden(part) || asked.has(part) || wiring.replacements.has(part));
}

/** Describes an application after beanbed's own beans, and builds nothing. */
export function describePlan(
  plan: Plan,
  own: Pick<ContextDescription, 'profiles' | 'beans' | 'leftOut' | 'ignored' | 'scripts'>,
  isCreated: (part: Part) => boolean,
): ContextDescription {
  const { wiring, slice } = plan;
  const names = namesOf(plan);
  const undecided = undecidedIn(slice);
  const outside = wiring.graph.parts
    .filter((part) => !slice.kept.has(part) && part.kind !== 'builtin')
    .filter((part) => part.kind !== 'module' || part.unit !== wiring.graph.blueprint.units[1])
    .sort((a, b) => +isListener(b) - +isListener(a))
    .map((part) => ({
      name: names.get(part)!,
      source: sourceOf(part),
      reason: slice.omitted.has(part) ? 'it is omitted' : whyOutside(part, undecided.get(part)),
      ...(isNests(part) && { builtIn: true as const }),
    }));
  return descriptionOf({
    profiles: own.profiles,
    ignored: own.ignored,
    scripts: own.scripts,
    beans: [
      ...shownIn(plan).map((part) => describePart(plan, part, names, isCreated(part))),
      ...own.beans,
    ],
    leftOut: [...outside, ...own.leftOut],
  });
}

function isListener(part: Part): boolean {
  const { methods, onClass } = marksOf(part);
  return methods.length > 0 || onClass.some((key) => /handler|saga|processor/i.test(String(key)));
}

/** `effect` is what an undecided part would do in the whole application. */
function whyOutside(part: Part, effect: string | undefined): string {
  const outside = 'it is outside the slice';
  if (!isListener(part)) return effect ? `${outside}, and undecided: it ${effect}` : outside;
  const methods = marksOf(part)
    .methods.map((name) => `${name}()`)
    .join(', ');
  return `${outside}, so this listener will not run${methods && `: ${methods}`}`;
}

function sourceOf({ unit }: Part): string {
  return nameOfToken(unit.type);
}

function describePart(
  { wiring, slice, lazy }: Plan,
  part: Part,
  names: ReadonlyMap<Part, string>,
  created: boolean,
): BeanDescription {
  const replacedBy = wiring.replacements.get(part)?.override;
  const spiedBy = (wiring.wraps.get(part) ?? []).map(({ fixture }) => fixture);
  const source = replacedBy?.source;
  const type = source?.class ?? typeOf(part);
  const way = !source
    ? part.way
    : 'value' in source
      ? 'value'
      : source.factory
        ? 'factory'
        : 'class';
  return {
    name: names.get(part)!,
    aliases: [],
    type: type && labelOfToken(type),
    scope: wiring.scopeOf(part),
    lazy: false,
    primary: false,
    description: undefined,
    origin: way === 'class' ? `class ${labelOfToken(type)}` : way,
    source: sourceOf(part),
    created,
    inherited: false,
    verdicts: [],
    ...(lazy && { reason: reasonFor(slice, part) }),
    ...(isNests(part) && !replacedBy && spiedBy.length === 0 && { builtIn: true }),
    dependencies: wiring.linksOf(part).map(({ need, sight, own }) => ({
      place: placeOf(need),
      kind: own ? 'builtin' : 'bean',
      wants: nameOfToken(need.token),
      beans: sight ? [names.get(sight.part)!] : [],
      optional: need.optional,
      deferred: undefined,
      problem: sight || own || need.optional ? undefined : 'missing',
    })),
    override:
      replacedBy || spiedBy.length > 0
        ? { replacedBy: replacedBy?.fixture, spiedBy, automatic: replacedBy?.automatic ?? false }
        : undefined,
  };
}
