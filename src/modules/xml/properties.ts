// Turns a bean's `<property>` elements, and `autowire="byName"` or `"byType"`, into field and setter injection.
import { didYouMean } from '../../support/errors/suggest.js';
import {
  bean,
  BeanPostProcessor,
  computed,
  decoratorsOf,
  optional,
  type Class,
  type Dependency,
} from '../../index.js';
import { isThenable, type Callable, type Indexable } from '../../support/values.js';
import { isBeanType } from './catalog.js';
import { memberName } from './classes.js';
import { attribute, invalid, setting, type Element } from './element.js';
import { collectionIn, methodNames, recordedType, setterFor, type Writable } from './reflection.js';
import type { Spec } from './spec.js';
import { dependencyFor, type ValueContext } from './values.js';

/** The `fields` and `methods` of a bean. With `late`, the context needs `LATE_PROPERTIES`. */
export interface Injections {
  readonly fields: Record<string, Dependency>;
  readonly methods: Record<string, Dependency[]>;
  late: boolean;
}

const INJECTING = ['Autowired', 'Resource', 'Value'];
const AWARE = ['setBeanName', 'setEnvironment', 'setApplicationContext'];

/** A property value applied once the instance exists: its setter or type is unknown before, or it may be absent. */
class Late {
  constructor(
    readonly element: Element,
    readonly value: unknown,
  ) {}
}

class LateProperties extends BeanPostProcessor {
  override postProcessProperties(properties: Record<string, unknown>, target: Indexable): unknown {
    const results: unknown[] = [];
    for (const [name, late] of Object.entries(properties)) {
      if (!(late instanceof Late)) continue;
      delete properties[name];
      if (late.value === undefined) continue;
      const setter = target[setterFor(name)];
      if (typeof setter === 'function') results.push((setter as Callable).call(target, late.value));
      else properties[name] = convertToFieldType(target[name], late);
    }
    return results.some(isThenable) ? Promise.all(results).then(() => properties) : properties;
  }
}

/** A post-processor that calls autowired setters whose bean exists, and sets undeclared `factory-method` properties. */
export const LATE_PROPERTIES = bean(LateProperties, {
  name: 'xml:properties',
  priorityOrdered: true,
  order: -Infinity,
  autowireCandidate: false,
});

/** A bean's field and setter injections. With a factory method (`isProduct`), `type` may be only a base class. */
export function injectionsFor(
  scope: ValueContext,
  spec: Spec,
  type: Class | undefined,
  isProduct: boolean,
): Injections {
  const result: Injections = { fields: {}, methods: {}, late: false };
  const mode = setting(spec.element, 'autowire');
  const autowires = mode === 'byName' || mode === 'byType';
  if (spec.properties.size === 0 && !autowires) return result;
  const shape = type && scope.catalog.shapeOf(type);
  const setLate = (element: Element, name: string, dependency: Dependency): void => {
    result.fields[name] = computed([dependency], (value) => new Late(element, value));
    result.late = true;
  };
  const taken = new Set<string>();
  for (const [name, { element, parts }] of spec.properties) {
    memberName(element, name);
    const all = [...(shape?.properties.values() ?? [])];
    const known =
      all.find(({ setter }) => setter === setterFor(name)) ?? shape?.properties.get(name);
    // A setter that does more than store its argument may take something other than its field holds.
    const field = known?.setter ? known.field : name;
    const declared =
      known?.type ??
      (type && recordedType('type', type.prototype as object, name)) ??
      (type && field ? collectionIn(type, field) : undefined);
    if (
      !known &&
      type &&
      !isProduct &&
      (shape!.complete || methodNames(type, 'instance').includes(name))
    ) {
      const hint = didYouMean(name, shape!.properties.keys());
      throw invalid(
        element,
        `${type.name} has no property "${name}".${hint} It takes a field, an accessor or a method ${setterFor(name)}().`,
      );
    }
    const dependency = dependencyFor(scope, parts, { type: declared });
    if (known?.setter) result.methods[known.setter] = [dependency];
    else if (known || !isProduct) result.fields[name] = dependency;
    else setLate(element, name, dependency);
    taken.add(known?.name ?? name);
  }
  if (!autowires) return result;

  const candidates = type ? autowirable(type, shape!.properties) : [];
  const usable = candidates.filter((slot) =>
    mode === 'byType'
      ? isBeanType(slot.type)
      : !slot.type || isBeanType(slot.type) || isCollection(slot.type),
  );
  if (usable.length === 0 && attribute(spec.element, 'autowire') === mode)
    throw nothingToWire(spec.element, type, mode);
  for (const { name, setter, type: wanted } of usable) {
    if (taken.has(name!) || (mode === 'byName' && scope.catalog.find(name!) === spec.element))
      continue;
    const dependency = optional(mode === 'byName' ? name! : wanted!);
    if (setter) setLate(spec.element, name!, dependency);
    else result.fields[name!] = dependency;
  }
  return result;
}

// The properties to autowire. Skips those injected by a decorator, and Aware setters such as `setBeanName`.
function autowirable(type: Class, properties: ReadonlyMap<string, Writable>): Writable[] {
  const uses = decoratorsOf(type).filter(({ member }) => typeof member === 'string');
  const injected = uses.filter(({ name }) => INJECTING.includes(name)).map(({ member }) => member);
  const all = new Map(properties);
  for (const name of uses.map(({ member }) => member as string)) {
    const declared = recordedType('type', type.prototype as object, name);
    if (declared && !all.has(name)) all.set(name, { name, type: declared });
  }
  return [...all.values()].filter(
    ({ name, setter = name }) =>
      !(name! in Object.prototype) &&
      !AWARE.includes(setter!) &&
      !injected.includes(name) &&
      !injected.includes(setter),
  );
}

function isCollection({ name }: Class): boolean {
  return /^(Array|Set|Map)$/.test(name);
}

function nothingToWire(element: Element, type: Class | undefined, mode: string): Error {
  if (!type)
    return invalid(
      element,
      `autowire="${mode}" needs the class of what the factory returns. Name it in the option "types".`,
    );
  const cause =
    mode === 'byType'
      ? 'no field or setter whose type is recorded. That takes emitDecoratorMetadata and any decorator on the member, such as a marker(). Or use byName'
      : 'no field or setter that could take a bean. Declare one, or remove "autowire"';
  return invalid(element, `autowire="${mode}" finds nothing to set: ${type.name} has ${cause}.`);
}

// Converts text to the type of the field's current value (number, boolean or Set), as is done for declared types.
function convertToFieldType(current: unknown, { element, value }: Late): unknown {
  if (
    Object.prototype.toString.call(current) === '[object Set]' &&
    (typeof value === 'string' || Array.isArray(value))
  )
    return new Set([value].flat());
  if (typeof value !== 'string') return value;
  const text = value.trim();
  if (typeof current === 'number' && text !== '' && Number.isFinite(+text)) return +text;
  if (typeof current === 'boolean' && /^(true|false)$/i.test(text)) return /^t/i.test(text);
  if (typeof current !== 'number' && typeof current !== 'boolean') return value;
  throw invalid(
    element,
    `the field holds a ${typeof current}, but the value is not one. Correct it, or use <value type="…">.`,
  );
}
