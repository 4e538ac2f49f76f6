// Detects when a class decorator returns a replacement class, and links the replacement to the original.
import { isClass, type Class } from '../definition/key.js';
import { noteDecorated, noteName, noteWrapper } from '../../support/classes.js';
import { globalSingleton } from '../../support/symbols.js';

type Decorate = (decorators: unknown, target: unknown, ...member: unknown[]) => unknown;

interface State {
  decorate?: Decorate;
  /** The class that `Reflect.decorate` is handing to a decorator. */
  current?: unknown;
  /** For each class declaration, keyed by `context.metadata`: the class that the latest beanbed decorator received. */
  readonly latest: WeakMap<object, Class>;
  made: number;
  /**
   * The last class decorated outside `Reflect.decorate` by a legacy decorator, and that decorator's sequence number.
   */
  previous?: { type: WeakRef<Class>; made: number };
}

const state = globalSingleton<State>('watch', () => ({ latest: new WeakMap(), made: 0 }));

/**
 * Patches `Reflect.decorate`, through which the output of tsc, SWC and Oxc applies legacy decorators, because a
 * decorator cannot see what those above it return. A copy of reflect-metadata that loads later replaces the patch, so
 * this runs again for each decorator.
 */
function watchLegacyDecorators(): void {
  const host = Reflect as unknown as { decorate?: Decorate };
  const { decorate } = host;
  if (!decorate || decorate === state.decorate) return;
  state.decorate = (decorators, target, ...member) => {
    const isOnClass = member[0] === undefined && Array.isArray(decorators) && isClass(target);
    return decorate(isOnClass ? decorators.map(watched) : decorators, target, ...member);
  };
  Reflect.set(host, 'decorate', state.decorate);
}

function watched(decorator: (type: Class) => unknown): (type: Class) => unknown {
  return (type) => {
    const outer = state.current;
    state.current = type;
    noteDecorated(type, true);
    try {
      const result = decorator(type);
      noteWrapper(result, type);
      return result;
    } finally {
      state.current = outer;
    }
  };
}

/** Called once per decorator created. The returned function tracks replacements of the class being decorated. */
export function classWatcher(): (type: Class, context: ClassDecoratorContext | undefined) => void {
  watchLegacyDecorators();
  let made = ++state.made;
  return (type, context) => {
    const isWatched = context !== undefined || state.current === type;
    noteDecorated(type, isWatched);
    if (context) watchStandard(type, context);
    if (isWatched) return;
    // The decorators of one declaration are made from the top down, and applied from the bottom up.
    const { previous } = state;
    const inner = previous?.made === made + 1 ? previous.type.deref() : undefined;
    if (inner && type.prototype instanceof inner) noteWrapper(type, inner);
    state.previous = { type: new WeakRef(type), made };
    // A decorator that is stored and reused has no place in that order, so its sequence number is cleared.
    made = NaN;
  };
}

function watchStandard(type: Class, context: ClassDecoratorContext): void {
  const { name, metadata } = context;
  if (name && name !== 'default' && name !== type.name) noteName(type, name);
  const earlier = metadata && state.latest.get(metadata);
  if (earlier) noteWrapper(type, earlier);
  if (metadata) state.latest.set(metadata, type);
  context.addInitializer(function () {
    noteWrapper(this, (metadata && state.latest.get(metadata)) ?? type);
  });
}
