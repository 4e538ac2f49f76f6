// Turns a random graph into Nest modules whose objects record what happens to them.
import {
  type DynamicModule,
  forwardRef,
  Global,
  Inject,
  Injectable,
  Module,
  Optional,
  type Provider,
  Scope,
  type Type,
} from '@nestjs/common';
import { ModulesContainer, REQUEST } from '@nestjs/core';
import type { Graph, ModuleSpec, Need, ProviderSpec } from './graph-generator.js';

export const STARTING = ['onModuleInit', 'onApplicationBootstrap'];
export const CLOSING = ['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'];
const SCOPES = { transient: Scope.TRANSIENT, request: Scope.REQUEST };

// Each module has its name under this token, which tells apart the copies of a class.
const HOME = 'home';
const MARK = 'mark';

/** What a provider or a module's class makes. */
export interface Part {
  home: string;
  spec: ProviderSpec;
  given: (Part | undefined)[];
  /** For a discoverer, the labels of the marked providers that it has found. */
  found?: string[];
  [property: string]: unknown;
}

/** What happened between one start and its close, in order. */
export interface Trace {
  built: Part[];
  hooks: { part: Part; hook: string }[];
}

/** Names the provider that made a part. A module may list a token twice, as two kinds. */
export const labelOf = ({ home, spec }: Pick<Part, 'home' | 'spec'>) =>
  `${home}: ${spec.token} (${spec.kind})`;

/** What a part was given, as arguments and as properties. */
export const givenTo = (part: Part) => [
  ...(part.given ?? []),
  ...part.spec.needs.map(({ token }) => part[token] as Part | undefined),
];

/** The token in the `spec` of a module's own class. */
export const MODULE_CLASS = 'module';

const namedClass = (name: string): Type => Object.defineProperty(class {}, 'name', { value: name });

const markedIn = (modules: ModulesContainer) =>
  [...modules.values()]
    .flatMap(({ providers }) => [...providers.values()])
    .flatMap(({ metatype }) => [metatype, metatype?.prototype?.work])
    .flatMap((target) => (target && Reflect.getMetadata(MARK, target)) ?? []);

export class Application {
  readonly root: Type;
  #trace: Trace = { built: [], hooks: [] };
  readonly #tokens = new Map<string, Type | string | symbol>([['REQUEST', REQUEST]]);
  readonly #modules = new Map<string, Type | DynamicModule>();
  readonly #dynamicClasses = new Map<string, Type>();

  constructor(readonly graph: Graph) {
    // Only a forwardRef points to an earlier module.
    for (const module of graph.modules.toReversed())
      this.#modules.set(module.name, this.#module(module));
    this.root = this.moduleClass(graph.modules[0]!.name);
  }

  /** Starts a new trace. Every run has the same classes, as the tests of one file do. */
  newTrace() {
    return (this.#trace = { built: [], hooks: [] } as Trace);
  }

  moduleClass(name: string) {
    const module = this.#modules.get(name)!;
    return 'module' in module ? module.module : module;
  }

  token(name: string) {
    if (!this.#tokens.has(name)) this.#tokens.set(name, this.#newToken(name));
    return this.#tokens.get(name)!;
  }

  #newToken(name: string) {
    if (name.startsWith('string')) return name;
    if (name.startsWith('symbol')) return Symbol(name);
    const listed = this.graph.modules
      .flatMap(({ providers }) => providers)
      .find(({ token, kind }) => token === name && kind === 'listed');
    return listed ? this.#class(listed) : namedClass(name);
  }

  #withHooks<T extends object>(target: T, spec: ProviderSpec) {
    const record = (part: Part, hook: string) => this.#trace.hooks.push({ part, hook });
    for (const hook of [
      ...(spec.hooks ? STARTING : []),
      ...(spec.hooks === 'all' ? CLOSING : []),
    ]) {
      Object.assign(target, {
        [hook](this: Part) {
          record(this, hook);
          if (hook === 'onModuleInit') (this.discover as (() => void) | undefined)?.();
          if (spec.fails === 'starting' && hook === 'onModuleInit') throw new Error('on purpose');
        },
      });
    }
    return target;
  }

  #build(target: object, home: string, spec: ProviderSpec, given: Part[]) {
    if (spec.fails === 'building') throw new Error('on purpose');
    const part = Object.assign(target, { home, spec, given }) as Part;
    this.#trace.built.push(part);
    return part;
  }

  #class(spec: ProviderSpec, home?: string): Type {
    const build = (target: object, args: unknown[]) =>
      this.#build(target, home ?? (args.pop() as string), spec, args as Part[]);
    class Made {
      constructor(...args: unknown[]) {
        const modules = spec.discovers && (args.pop() as ModulesContainer);
        const part = build(this, args);
        if (modules) part.discover = () => (part.found = markedIn(modules));
        if (spec.discovers === 'constructor') (part.discover as () => void)();
      }

      work() {}
    }
    if (spec.marked)
      Reflect.defineMetadata(
        MARK,
        labelOf({ home: home!, spec }),
        spec.marked === 'class' ? Made : Made.prototype.work,
      );
    Object.defineProperty(Made, 'name', { value: spec.token === MODULE_CLASS ? home : spec.token });
    // Under a forwardRef, Nest copies an instance's fields to the object that it handed out early.
    Object.assign(this.#withHooks(Made.prototype, spec), { spec, home });
    let index = 0;
    for (const need of spec.needs) {
      const [target, key, place] = need.property
        ? [Made.prototype, need.token]
        : [Made, undefined, index++];
      const token = this.token(need.token);
      Inject(need.forward ? forwardRef(() => token) : token)(target, key, place!);
      if (need.optional) Optional()(target, key, place!);
    }
    if (!home) Inject(HOME)(Made, undefined, index);
    if (spec.discovers) Inject(ModulesContainer)(Made, undefined, index);
    return Made;
  }

  #provider(spec: ProviderSpec, home: string): Provider {
    const provide = this.token(spec.token);
    const scope = spec.scope && SCOPES[spec.scope];
    const asked = ({ token, optional }: Need) =>
      optional ? { token: this.token(token), optional } : this.token(token);
    const make = (...given: Part[]) => this.#build(this.#withHooks({}, spec), home, spec, given);
    switch (spec.kind) {
      case 'listed':
        return provide as Type;
      case 'alias':
        return { provide, useExisting: this.token(spec.needs[0]!.token) };
      case 'value':
        return { provide, useValue: this.#withHooks({ home, spec, given: [] }, spec) };
      case 'class': {
        const useClass = this.#class(spec, home);
        Injectable({ scope })(useClass);
        return { provide, useClass };
      }
      default: {
        const useFactory =
          spec.kind === 'async' ? async (...given: Part[]) => make(...given) : make;
        return { provide, scope, useFactory, inject: spec.needs.map(asked) };
      }
    }
  }

  #module({ name, global, dynamic, imports, providers, exports, needs, hooks }: ModuleSpec) {
    const metadata = {
      imports: imports.map(({ name, forward, copy }) => {
        if (forward) return forwardRef(() => this.moduleClass(name));
        const module = this.#modules.get(name)!;
        return copy ? { ...(module as DynamicModule) } : module;
      }),
      providers: [
        ...providers.map((spec) => this.#provider(spec, name)),
        { provide: HOME, useValue: name },
      ],
      exports: [
        ...exports.map((token) => this.token(token)),
        ...imports.filter(({ reexport }) => reexport).map(({ name }) => this.moduleClass(name)),
      ],
    };
    if (dynamic) return { module: this.#dynamicClass(dynamic), global, ...metadata };
    const module = this.#class({ token: MODULE_CLASS, kind: 'class', needs, hooks }, name);
    Module(metadata)(module);
    if (global) Global()(module);
    return module;
  }

  #dynamicClass(name: string) {
    if (!this.#dynamicClasses.has(name)) {
      this.#dynamicClasses.set(name, namedClass(name));
      Module({})(this.#dynamicClasses.get(name)!);
    }
    return this.#dynamicClasses.get(name)!;
  }
}
