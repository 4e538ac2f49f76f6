// Standard decorators record nothing without Symbol.metadata, and Jest's jsdom environment hides
// the disposal symbols. These are the registered symbols that compilers and Node fall back on.
const fallbacks = {
  metadata: 'Symbol.metadata',
  dispose: 'nodejs.dispose',
  asyncDispose: 'nodejs.asyncDispose',
};

for (const [name, key] of Object.entries(fallbacks)) {
  if (!(name in Symbol)) Object.defineProperty(Symbol, name, { value: Symbol.for(key) });
}

/** The key under which standard decorators keep a class's metadata object. */
export const METADATA: symbol = (Symbol as unknown as { metadata: symbol }).metadata;

/** Creates a value once and keeps it on `globalThis`, so that the ESM and CommonJS builds share it. */
export function globalSingleton<T>(name: string, create: () => T): T {
  return ((globalThis as Record<symbol, unknown>)[Symbol.for(`beanbed.${name}.v1`)] ??=
    create()) as T;
}

/** The method through which Node, Sinon and Chai let an object print itself. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');
