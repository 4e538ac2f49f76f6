import type { Part, Unit } from '../graph/model.js';

class Fixtures {}

/** A global module for the providers that only a test's fixtures have. */
export function additionsUnit(): Unit {
  const unit: Unit = {
    key: 'beanbed',
    type: Fixtures,
    global: true,
    dynamic: false,
    core: false,
    distance: Number.MAX_VALUE,
    imports: [],
    ownImports: [],
    exports: new Set(),
    providers: new Map(),
    parts: [],
    written: [],
  };
  const part: Part = {
    unit,
    token: Fixtures,
    kind: 'module',
    way: 'class',
    recipe: Fixtures,
    scope: 'singleton',
    needs: [],
  };
  unit.providers.set(Fixtures, part);
  unit.parts.push(part);
  return unit;
}

/** Gives that module a provider, for a replacement to take the place of. */
export function addPart(unit: Unit, token: unknown): Part {
  const part: Part = {
    unit,
    token,
    kind: 'provider',
    way: 'value',
    recipe: undefined,
    scope: 'singleton',
    needs: [],
  };
  unit.providers.set(token, part);
  unit.parts.push(part);
  unit.written.push([{ provide: token, useValue: undefined }, part]);
  (unit.exports as Set<unknown>).add(token);
  return part;
}
