import type { BeanSource, Declaration } from '../definition/bean.js';
import { HOOKS } from '../definition/extensions.js';
import { brandOf, classOf } from '../definition/key.js';
import type { Override } from '../wiring/overrides.js';

/**
 * All that a plan depends on, as a flat list that is compared by identity. Values, factories and
 * source lines are left out: they differ from test to test, and each context brings its own.
 */
export type Shape = unknown[];

const PROCESSOR_METHODS = [...HOOKS, 'postProcessBeanDefinitions'];
const [LIST, RECORD] = [Symbol('list'), Symbol('record')];
const declarationShapes = new WeakMap<Declaration, Shape>();

/** Whether two shapes are equal. A nested one is that of a `bean()`. */
export function sameShape(a: Shape, b: Shape): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    const [first, second] = [a[index], b[index]];
    if (first === second) continue;
    if (!Array.isArray(first) || !Array.isArray(second) || !sameShape(first, second)) return false;
  }
  return true;
}

/** Adds the shape of `config`, and lists its `bean()` declarations. */
export function addConfig(
  shape: Shape,
  config: readonly unknown[],
  declarations: Declaration[],
): void {
  for (let index = 0; index < config.length; index++) {
    const entry = config[index];
    if (typeof entry === 'function') {
      shape.push(entry);
    } else if (Array.isArray(entry)) {
      addConfig(shape, entry, declarations);
    } else if (brandOf(entry) === 'bean') {
      declarations.push(entry as Declaration);
      shape.push(shapeOfDeclaration(entry as Declaration));
    } else {
      shape.push(entry);
    }
  }
}

function shapeOfDeclaration(declaration: Declaration): Shape {
  let shape = declarationShapes.get(declaration);
  if (!shape) {
    addOptions((shape = [declaration.key]), declaration.options);
    declarationShapes.set(declaration, shape);
  }
  return shape;
}

/** The shape of a test's overrides. */
export function shapeOfOverrides(overrides: readonly Override[]): Shape {
  const shape: Shape = [];
  for (const { key, fixture, name, mustExist, automatic, source } of overrides) {
    shape.push(RECORD, key, fixture, name, mustExist, automatic, source !== undefined);
    if (source) addOptions(shape, source);
  }
  return shape;
}

function addOptions(shape: Shape, options: BeanSource): void {
  for (const [name, value] of Object.entries(options)) {
    shape.push(name);
    if (name === 'value') shape.push(classOf(value), processorMethodsOf(value).join());
    else if (name === 'factory') shape.push((value as () => unknown).length);
    else addValue(shape, value);
  }
}

/** The methods of a value that make it a post-processor. */
export function processorMethodsOf(value: unknown): string[] {
  return typeof value === 'object' && value !== null
    ? PROCESSOR_METHODS.filter((name) => name in value)
    : [];
}

function addValue(shape: Shape, value: unknown): void {
  if (Array.isArray(value)) {
    shape.push(LIST, value.length);
    for (const item of value) addValue(shape, item);
  } else if (
    typeof value === 'object' &&
    value !== null &&
    !classOf(value) &&
    brandOf(value) !== 'token'
  ) {
    const entries = Object.entries(value);
    shape.push(RECORD, entries.length);
    for (const [name, item] of entries) {
      shape.push(name);
      // These are someone else's objects, or have a source line in them.
      if ((name === 'schema' || name === 'template') && !Array.isArray(item)) shape.push(item);
      else addValue(shape, item);
    }
  } else {
    shape.push(value);
  }
}
