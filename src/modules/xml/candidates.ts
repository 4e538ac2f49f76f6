import { attribute, defaulting, flag, namesIn, setting, type Element } from './element.js';
import { namesOf } from './spec.js';

/** Whether a bean is an autowire candidate. `undefined` unless it or `default-autowire-candidates` decides. */
export function isCandidate(element: Element): boolean | undefined {
  const own = flag(setting(element, 'autowire-candidate'));
  const holder = element.name === 'bean' ? defaulting(element, 'autowire-candidates') : undefined;
  if (own !== undefined || !holder) return own;
  // As in Spring, a generated name is not matched.
  const [name = ''] = namesOf(element);
  return namesIn(attribute(holder, 'default-autowire-candidates')).some((pattern) =>
    fits(name, pattern),
  );
}

function fits(name: string, pattern: string): boolean {
  const [first, ...rest] = pattern.split('*') as [string, ...string[]];
  const last = rest.pop();
  if (last === undefined) return name === first;
  let position = name.startsWith(first) ? first.length : Infinity;
  for (const part of rest) {
    const found = name.indexOf(part, position);
    position = found < 0 || position === Infinity ? Infinity : found + part.length;
  }
  return name.endsWith(last) && position <= name.length - last.length;
}
