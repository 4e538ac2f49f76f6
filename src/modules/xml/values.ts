// Turns XML value elements, such as `<value>`, `<ref>`, `<list>` and `<map>`, into dependencies.
import { declaredAt } from '../../support/errors/site.js';
import { didYouMean } from '../../support/errors/suggest.js';
import {
  ApplicationContext,
  computed,
  property,
  type Class,
  type Dependency,
} from '../../index.js';
import { isBeanType, type XmlBeanIndex } from './catalog.js';
import { copied, isSequence, sequenceOf } from './collections.js';
import { attribute, childrenNamed, invalid, placeOf, type Element } from './element.js';
import { oneValue, valuesIn } from './spec.js';

/** The state and callbacks needed to turn one bean's values into dependencies. Unrelated to bean scopes. */
export interface ValueContext {
  readonly catalog: XmlBeanIndex;
  /** Declares an inner bean, and gives its name. */
  inner(element: Element): string;
  /** Counts a value, and throws once the XML files have too many. */
  count(element: Element): void;
}

/** The type to convert a value to. */
export interface TargetType {
  readonly type?: Class | undefined;
  readonly isInteger?: boolean | undefined;
}

const WHOLE = /^(int|long|short|byte|Integer|Long|Short|Byte)$/;
const SIMPLE: readonly (readonly [RegExp, unknown])[] = [
  [WHOLE, Number],
  [/^([dD]ouble|[fF]loat|[nN]umber)$/, Number],
  [/^[bB]oolean$/, Boolean],
  [/^([sS]tring|char|Character)$/, String],
  [/^(bigint|BigInt|BigInteger)$/, BigInt],
  [/^(Date|Instant)$/, Date],
  [/^UR[LI]$/, URL],
  [/^(Array|List|Collection)$|\[\]$/, Array],
  [/^Set$/, Set],
  [/^Map$/, Map],
  [/^(Object|Properties)$/, undefined],
];

/** The type that a `type` attribute names: one of Java's or JavaScript's own, or a given class. */
export function targetTypeOf(
  { classes }: XmlBeanIndex,
  element: Element,
  name: string | undefined,
): TargetType | undefined {
  if (name === undefined) return undefined;
  const short = name.replace(/^java\.(lang|util|math|net|time)\./, '');
  const simple = SIMPLE.find(([pattern]) => pattern.test(short));
  if (!simple || (short === name && classes.matching(name).length > 0))
    return { type: classes.get(element, name) };
  return { type: simple[1] as Class | undefined, isInteger: WHOLE.test(short) };
}

/** A dependency that yields a fixed value. */
export function literal(value: unknown): Dependency {
  return computed([], () => value);
}

/** The dependency for a value. Only a merged collection has several parts. */
export function dependencyFor(
  scope: ValueContext,
  parts: readonly Element[],
  wanted: TargetType = {},
): Dependency {
  const { catalog } = scope;
  const element = parts.at(-1)!;
  const typed = (holder: Element, name: string): TargetType | undefined =>
    targetTypeOf(catalog, holder, attribute(holder, name));
  scope.count(element);
  switch (element.name.replace('util:', '')) {
    case 'value':
      return textFor(element, element.text, typed(element, 'type') ?? wanted);
    case 'null':
      return literal(null);
    case 'bean':
      return beanFor(catalog, element, scope.inner(element), wanted);
    case 'ref':
      return beanFor(
        catalog,
        element,
        catalog.reference(element, catalog.text(element, 'bean')!),
        wanted,
      );
    case 'idref':
      return nameFor(catalog, element);
    case 'props':
    case 'properties': {
      const props = parts.flatMap((part) => childrenNamed(part, 'prop'));
      props.forEach((prop) => scope.count(prop));
      const texts = props.flatMap((prop) => [
        written(prop, attribute(prop, 'key')!),
        written(prop, prop.text.trim()),
      ]);
      const loadedProperties = (catalog.loadContext.loadedProperties.get(element) ?? []).map(
        ({ key, value }) => [key, value] as const,
      );
      const ownWin = attribute(element, 'local-override') === 'true';
      return computed(texts, (...flat: unknown[]) => {
        const all = ownWin
          ? [...loadedProperties, ...pairs(flat)]
          : [...pairs(flat), ...loadedProperties];
        return wanted.type?.name === 'Map'
          ? new Map<unknown, unknown>(all)
          : (Object.fromEntries(all) as object);
      });
    }
    case 'map': {
      const entries = parts.flatMap((part) =>
        childrenNamed(part, 'entry').flatMap((entry) => [
          dependencyFor(
            scope,
            [oneValue(entry, 'key', 'key-ref', childrenNamed(entry, 'key').flatMap(valuesIn))],
            typed(part, 'key-type'),
          ),
          dependencyFor(
            scope,
            [oneValue(entry, 'value', 'value-ref')],
            typed(entry, 'value-type') ?? typed(part, 'value-type'),
          ),
        ]),
      );
      return computed(entries, (...flat) => new Map(pairs(flat)));
    }
    default: {
      const items = parts.flatMap((part) =>
        valuesIn(part).map((item) => dependencyFor(scope, [item], typed(part, 'value-type'))),
      );
      const unique = element.name.endsWith('set');
      return computed(items, (...values) => {
        if (!unique && wanted.type?.name !== 'Set') return values;
        return wanted.type?.name === 'Array' ? [...new Set(values)] : new Set(values);
      });
    }
  }
}

// As in Spring, a single bean is wrapped where a collection is expected, and lists and sets convert to each other.
function beanFor(
  catalog: XmlBeanIndex,
  element: Element,
  name: string,
  { type }: TargetType,
): Dependency {
  if (!isSequence(type)) return name;
  const target = element.name === 'bean' ? element : catalog.find(name);
  if (target?.name === (type.name === 'Set' ? 'util:list' : 'util:set'))
    return copied(element, name, type);
  const given = catalog.typeOf(target);
  if (!isBeanType(given) || Symbol.iterator in given.prototype) return name;
  return computed([name], (item) => sequenceOf(type, [item]));
}

// A malformed expression is reported at its element, not at this call.
function written(element: Element, text: string, type?: Class): Dependency {
  const value = declaredAt(placeOf(element), () =>
    property(text, type as NumberConstructor | undefined),
  );
  // Literal text is normal in XML, so never report it as a property key that lacks its `${}`.
  return Object.assign(value, { mayBeKey: false });
}

function textFor(element: Element, text: string, { type, isInteger }: TargetType): Dependency {
  if (type?.name === 'Set') {
    return computed([written(element, text)], (value: unknown) => {
      if (value === '') return new Set();
      if (typeof value === 'string' || Array.isArray(value)) return new Set([value].flat());
      return value;
    });
  }
  if (isBeanType(type) || (type as Class | undefined)?.name === 'Map') {
    if (text.includes('#{')) return written(element, text);
    throw invalid(
      element,
      `text cannot be converted to ${type!.name}. Use "ref" for a bean, or a nested element.`,
    );
  }
  const converted = written(element, text, type);
  if (!isInteger) return converted;
  const notWhole = (): Error =>
    invalid(
      element,
      'the value is not a whole number that a JavaScript number can hold. Use the type double or bigint.',
    );
  if (Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER) throw notWhole();
  return computed([converted], (value) => {
    if (Number.isSafeInteger(value)) return value;
    throw notWhole();
  });
}

function nameFor(catalog: XmlBeanIndex, element: Element): Dependency {
  const name = catalog.text(element, 'bean')!;
  if (catalog.find(name)) return literal(name);
  return computed([ApplicationContext], (context) => {
    if (context.containsBean(name)) return name;
    throw invalid(
      element,
      `<idref> names "${name}", but there is no such bean.${didYouMean(name, context.getBeanNames())}`,
    );
  });
}

function pairs<T>(flat: readonly T[]): [T, T][] {
  return flat.flatMap((key, index): [T, T][] => (index % 2 === 0 ? [[key, flat[index + 1]!]] : []));
}
