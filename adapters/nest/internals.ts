// Everything that touches a private part of Nest is in this file.
import { ConsoleLogger, Logger, Scope, type NestApplicationOptions } from '@nestjs/common';
import {
  ApplicationConfig,
  ContextIdFactory,
  MetadataScanner,
  ModuleRef,
  NestContainer,
  type ContextId,
} from '@nestjs/core';
import { TestingModule } from '@nestjs/testing';
import type { Class } from '../../src/container/definition/key.js';
import type { Observer, Origin } from '../../src/container/definition/observer.js';
import { standInFor } from '../../src/support/methods.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore, isObject, type Indexable } from '../../src/support/values.js';
import { versionOf } from '../../src/support/peers.js';
import type * as Nest from './internal-types.js';
import type {
  Appearance,
  AsyncClass,
  Blueprint,
  Lifetime,
  Need,
  Part,
  Redefinition,
  Swap,
  Unit,
} from './graph/model.js';
import { labelOfPart, nameOfToken } from './graph/model.js';
import { unsupported } from './version.js';

const METHODS = {
  DependenciesScanner:
    'scan scanForModules scanModulesForDependencies reflectMetadata reflectProviders reflectControllers insertInjectable calculateModulesDistance applyApplicationProviders',
  Injector:
    'getClassDependencies reflectProperties lookupComponent lookupComponentInImports loadPrototype loadProvider instantiateClass',
  InstanceLoader: 'createInstancesOfDependencies',
  InstanceWrapper:
    'getInstanceByContextId setInstanceByContextId getStaticTransientInstances isDependencyTreeStatic isDependencyTreeDurable getCtorMetadata getPropertiesMetadata getEnhancersMetadata isTransient instance',
  Module:
    'token metatype isGlobal distance imports exports providers controllers injectables middlewares entryProviders getNonAliasProviders',
  NestContainer:
    'getModules getInternalCoreModuleRef getDynamicMetadataByToken setModule addProvider addInjectable bindGlobalScope setHttpAdapter',
  TestingModule: 'getModulesToTriggerHooksOn dispose createHttpAdapter',
  GraphInspector: 'inspectModules',
  TestingLogger: 'log',
};

// At once, and not on first use: after a runner's resetModules() they would be another copy's.
const files = Promise.all([
  import('@nestjs/common/constants.js'),
  import('@nestjs/core/scanner.js'),
  import('@nestjs/core/injector/injector.js'),
  import('@nestjs/core/injector/instance-loader.js'),
  import('@nestjs/core/injector/instance-wrapper.js'),
  import('@nestjs/core/injector/module.js'),
  import('@nestjs/core/injector/constants.js'),
  import('@nestjs/core/router/request/request-constants.js'),
  import('@nestjs/core/inspector/graph-inspector.js'),
  import('@nestjs/core/inspector/noop-graph-inspector.js'),
  import('@nestjs/testing/services/testing-logger.service.js'),
]);
files.catch(ignore);

let nestsKeys: ReadonlySet<unknown> = new Set();

/** Whether a key of metadata is a compiler's, or one of `@nestjs/common`. Ask after a scan. */
export function isNestsKey(key: unknown): boolean {
  return nestsKeys.has(key) || (typeof key === 'string' && key.startsWith('design:'));
}

async function loadPrivates(): Promise<Nest.Privates> {
  if (parseInt(versionOf('@nestjs/core') ?? '') < 10) throw unsupported('is too old');
  const loaded = await files.catch((cause: unknown) => {
    throw unsupported('has moved a file that beanbed reads', cause);
  });
  const found = Object.assign({ NestContainer, TestingModule }, ...loaded) as Indexable;
  const missing = ['NoopGraphInspector', 'STATIC_CONTEXT', 'REQUEST_CONTEXT_ID'].filter(
    (name) => !found[name],
  );
  for (const [type, names] of Object.entries(METHODS)) {
    const prototype = ((found[type] as Class | undefined)?.prototype ?? {}) as object;
    for (const name of names.split(' ')) if (!(name in prototype)) missing.push(`${type}.${name}`);
  }
  if (missing.length > 0) throw unsupported(`lacks ${missing.join(', ')}`);
  const constants = loaded[0];
  nestsKeys = new Set([
    ...Object.values<unknown>(constants),
    ...Object.values(constants.MODULE_METADATA),
  ]);
  return found as unknown as Nest.Privates;
}

/** An option of `NestFactory.create` that Nest 10 lacks. */
interface Instrumented {
  readonly instrument?: { instanceDecorator(instance: unknown): unknown };
}

/** The objects with which Nest's testing module compiles an application. */
class Workshop {
  readonly config = new ApplicationConfig();
  readonly container: Nest.Container;
  readonly inspector: object;
  readonly scanner: Nest.Scanner;
  readonly injector: Nest.Injector;

  constructor(
    readonly nest: Nest.Privates,
    options: NestApplicationOptions,
    inspector?: object,
  ) {
    const { config } = this;
    const container = (this.container = new (NestContainer as unknown as Nest.Made<Nest.Container>)(
      config,
      options,
    ));
    this.inspector =
      inspector ??
      (options.snapshot ? new nest.GraphInspector(container) : nest.NoopGraphInspector);
    this.scanner = new nest.DependenciesScanner(
      container,
      new MetadataScanner(),
      this.inspector,
      config,
    );
    const instanceDecorator = (options as Instrumented).instrument?.instanceDecorator;
    this.injector = new nest.Injector({ preview: false, instanceDecorator });
  }

  build(logger?: object): Promise<void> {
    const { nest, container, injector, inspector } = this;
    const loader = new nest.InstanceLoader(container, injector, inspector, logger);
    return loader.createInstancesOfDependencies();
  }

  // Nest's own overrideModule() goes by identity, and so misses dynamic modules.
  swapModules(swap: Swap): void {
    const { scanner, container } = this;
    const scan = scanner.scanForModules.bind(scanner);
    scanner.scanForModules = async (given) => {
      const moduleDefinition = await swap.imported(given.moduleDefinition);
      if (moduleDefinition === undefined) return scan(given);
      return given.ctxRegistry?.includes(moduleDefinition)
        ? []
        : scan({ ...given, moduleDefinition });
    };
    const swapped = (list: string, entries: unknown[]): unknown[] =>
      list === 'exports' ? entries.map(swap.exported) : entries;
    const written = scanner.reflectMetadata.bind(scanner);
    scanner.reflectMetadata = (list, type) => swapped(list, written(list, type));
    const dynamic = container.getDynamicMetadataByToken.bind(container);
    container.getDynamicMetadataByToken = (key, list) => swapped(list, dynamic(key, list));
  }

  // On Nest 10 and 11, a wrapper is replaced by a copy when the build starts.
  wrapperOf(part: Part, token = part.token): Nest.Wrapper | undefined {
    return this.wrappersOf(part)?.get(token);
  }

  wrappersOf({ unit, kind }: Part): Nest.Wrappers | undefined {
    const module = this.container.getModules().get(unit.key);
    if (kind === 'controller') return module?.controllers;
    return kind === 'enhancer' ? module?.injectables : module?.providers;
  }

  needsOf(type: unknown): Need[] {
    const [params, optional] = this.injector.getClassDependencies({ metatype: type });
    return [
      ...Array.from(params, (param, index) => need(param, index, optional.includes(index))),
      ...this.injector.reflectProperties(type).map((it) => need(it.name, it.key, it.isOptional)),
    ];
  }

  partOf(wrapper: Nest.Wrapper, unit: Unit, kind: Part['kind']): Part {
    const { token, metatype, inject, subtype } = wrapper;
    const role = this.scanner.applicationProvidersApplyMap.find((it) => it.providerKey === token);
    const common = {
      unit,
      token,
      kind,
      subtype,
      role: role?.type,
      scope: lifetimeOf(wrapper.scope),
    };
    if (!metatype || kind === 'builtin')
      return { ...common, way: 'value', recipe: wrapper.instance, needs: [] };
    if (!inject)
      return { ...common, way: 'class', recipe: metatype, needs: this.needsOf(metatype) };
    const needs = Array.from(inject, (item, index) =>
      typeof item === 'object' && item && 'token' in item && 'optional' in item
        ? need(item.token, index, !!item.optional)
        : need(item, index, false),
    );
    return { ...common, way: wrapper.isAlias ? 'alias' : 'factory', recipe: metatype, needs };
  }

  unitOf(module: Nest.Module): Unit {
    const { token: key, metatype: type, isGlobal: global, distance, exports } = module;
    const core = module === this.container.getInternalCoreModuleRef();
    const dynamic = this.container.dynamicModulesMetadata.has(key);
    const lists = { imports: [], ownImports: [], providers: new Map(), parts: [], written: [] };
    const unit: Unit = { key, type, global, dynamic, core, distance, exports, ...lists };
    const enhancers = new Map<unknown, Part>();
    for (const [token, wrapper] of module.injectables)
      enhancers.set(token, this.partOf(wrapper, unit, 'enhancer'));
    const entries = module.entryProviders;
    const read = (wrapper: Nest.Wrapper, kind: Part['kind']): Part => ({
      ...this.partOf(wrapper, unit, kind),
      entry: kind === 'controller' || entries.includes(wrapper),
      enhancers: (wrapper.getEnhancersMetadata() ?? []).flatMap(
        (it) => enhancers.get(it.token) ?? [],
      ),
    });
    for (const [token, wrapper] of module.providers) {
      const builtin = token === ModuleRef || token === ApplicationConfig;
      unit.providers.set(
        token,
        read(wrapper, token === type ? 'module' : builtin ? 'builtin' : 'provider'),
      );
    }
    const controllers = Array.from(module.controllers.values(), (it) => read(it, 'controller'));
    unit.parts.push(...unit.providers.values(), ...enhancers.values(), ...controllers);
    const roles = this.scanner.applicationProvidersApplyMap.filter((it) => it.moduleKey === key);
    for (const definition of [
      ...this.scanner.reflectMetadata('providers', type),
      ...this.container.getDynamicMetadataByToken(key, 'providers'),
    ]) {
      const given = (definition as { provide?: unknown }).provide ?? definition;
      const token = given === roles[0]?.type ? roles.shift()!.providerKey : given;
      const part = unit.providers.get(token) ?? enhancers.get(token);
      if (part) unit.written.push([definition, part]);
    }
    return unit;
  }
}

function need(given: unknown, place: Need['place'], optional: boolean): Need {
  const forward = isObject(given) && typeof given.forwardRef === 'function';
  return {
    token: forward ? (given.forwardRef as () => unknown)() : given,
    place,
    optional,
    forward,
  };
}

const SCOPES = { singleton: Scope.DEFAULT, transient: Scope.TRANSIENT, request: Scope.REQUEST };

/** One of Nest's scopes, by its name. */
export function lifetimeOf(scope: unknown): Lifetime {
  return scope === Scope.REQUEST
    ? 'request'
    : scope === Scope.TRANSIENT
      ? 'transient'
      : 'singleton';
}

/** The scope that a class declares, if it does. */
export function scopeOfClass(type: Class): Lifetime | undefined {
  const scope = (Reflect.getMetadata('scope:options', type) as Indexable | undefined)?.scope;
  return scope === undefined ? undefined : lifetimeOf(scope);
}

/** Has Nest's scanner read an application. It builds nothing. */
export async function scan(
  root: Class,
  swap: Swap | undefined,
  options: NestApplicationOptions,
): Promise<Scanned> {
  const nest = await loadPrivates();
  const fixedEnhancers: Blueprint['fixedEnhancers'][number][] = [];
  const workshop = new Workshop(nest, options, {
    __proto__: nest.NoopGraphInspector,
    get insertEnhancerMetadataCache() {
      return ({ enhancerRef: instance, classRef: host }: Indexable) =>
        isObject(instance) && fixedEnhancers.push({ instance, host: host as Class });
    },
  });
  const { scanner, container } = workshop;
  if (
    !container.moduleCompiler ||
    !container.dynamicModulesMetadata ||
    !scanner.applicationProvidersApplyMap
  )
    throw unsupported(
      'lacks moduleCompiler, dynamicModulesMetadata or applicationProvidersApplyMap',
    );
  const ownImports = new Map<Nest.Module, Nest.Module['imports']>();
  const bindGlobalScope = container.bindGlobalScope.bind(container);
  container.bindGlobalScope = () => {
    for (const it of container.getModules().values()) ownImports.set(it, new Set(it.imports));
    bindGlobalScope();
  };
  if (swap) {
    workshop.swapModules(swap);
    const compile = container.moduleCompiler.compile.bind(container.moduleCompiler);
    container.moduleCompiler.compile = async (it) => compile((await swap.imported(it)) ?? it);
  }
  await scanner.scan(root);
  return new Scanned(workshop, root, swap, fixedEnhancers, ownImports);
}

/** A blueprint, with the container that it was read from. No user's code runs in that one. */
export class Scanned implements Blueprint {
  readonly units: readonly Unit[];

  constructor(
    readonly workshop: Workshop,
    readonly root: Class,
    readonly swap: Swap | undefined,
    readonly fixedEnhancers: Blueprint['fixedEnhancers'],
    /** The imports of each module, before Nest added the global modules to them. */
    ownImports: ReadonlyMap<Nest.Module, Nest.Module['imports']>,
  ) {
    const modules = [...workshop.container.getModules().values()];
    const units = new Map(modules.map((module) => [module, workshop.unitOf(module)]));
    const unitsOf = (imports: Nest.Module['imports']): Unit[] =>
      [...imports].flatMap((it) => (it ? units.get(it)! : []));
    for (const [module, unit] of units) {
      unit.imports.push(...unitsOf(module.imports));
      unit.ownImports.push(...unitsOf(ownImports.get(module)!));
    }
    this.units = [...units.values()];
    const { injector } = workshop;
    const instantiate = injector.instantiateClass.bind(injector);
    // It reads the class or factory before its first await.
    injector.instantiateClass = (args, wrapper, target, ...rest) => {
      const real = wrapper.metatype;
      wrapper.metatype = target.metatype = function () {};
      const making = instantiate(args, wrapper, target, ...rest);
      wrapper.metatype = target.metatype = real;
      return making;
    };
    injector.loadProvider = () => Promise.resolve();
  }

  /** What Nest would give to a class. */
  needsOf(type: Class): Need[] {
    return this.workshop.needsOf(type);
  }

  async rehearse(): Promise<void> {
    const { workshop } = this;
    for (const part of this.units.flatMap(({ parts }) => parts))
      workshop.wrapperOf(part)!.removeInstanceByContextId = ignore;
    Reflect.deleteProperty(workshop.injector, 'loadProvider');
    // Faults are the plan's to report, and a cycle may never end.
    workshop.build({ log: ignore }).catch(ignore);
    await nextTurn();
    workshop.injector.loadProvider = () => Promise.resolve();
  }

  async choice(part: Part, { token, place }: Need): Promise<Part | undefined> {
    const { workshop } = this;
    const module = workshop.container.getModules().get(part.unit.key)!;
    const known = part.unit.parts.includes(part) && part.needs.some((it) => it.place === place);
    const wrapper = workshop.wrapperOf(known ? part : part.unit.parts[0]!)!;
    const recorded =
      typeof place === 'number'
        ? wrapper.getCtorMetadata()?.[place]
        : wrapper.getPropertiesMetadata()?.findLast(({ key }) => key === place)?.wrapper;
    const found =
      (known ? recorded : undefined) ??
      (await workshop.injector
        .lookupComponent(module.providers, module, { name: token, key: 'asked' }, wrapper)
        .catch(() => undefined));
    const unit = found && this.units.find(({ key }) => key === found.host?.token);
    return unit ? unit.providers.get(found.token) : undefined;
  }
}

/** What one test's container holds. */
export interface Contents {
  /** In the order of the blueprint. A module that has no kept part only passes exports on. */
  readonly units: readonly Unit[];
  readonly kept: ReadonlyMap<Part, unknown>;
  /** The parts that are overridden or omitted, and have to stay so. */
  readonly changed: readonly Part[];
  /** What `main.ts` passes to `NestFactory.create`. */
  readonly options: NestApplicationOptions;
  /** The module to take a token from, where Nest's own choice would depend on timing. */
  readonly pinned: ((consumer: Part, token: unknown) => Unit | undefined) | undefined;
  /** Hears of each instance that is under way while the application starts. */
  making(
    part: () => Part | undefined,
    instance: Promise<unknown>,
    by: 'factory' | 'constructor',
    mayWait: boolean,
  ): void;
  /** The chain from a fixture to a part. */
  originOf(part: Part): Origin;
  /** Runs before a `LazyModuleLoader` reads a module. */
  loadingLazily(): void;
  /** Hears of the parts that a `LazyModuleLoader` is about to build. */
  loadedLazily(parts: readonly Part[]): Promise<void>;
}

type Instantiate = Nest.Injector['instantiateClass'];
type Around = (wrapper: Nest.Wrapper, make: () => Promise<unknown>) => Promise<unknown>;

const arounds = new Set<Around>();
let usualInstantiate: Instantiate;

// Requests, middleware, ModuleRef and lazy modules each have their own injector, so this is on their
// class, for as long as a test wants it.
function aroundInstances({ Injector }: Nest.Privates, around: Around): () => void {
  const prototype = Injector.prototype as { instantiateClass: Instantiate };
  if (arounds.size === 0) {
    const usual = (usualInstantiate = prototype.instantiateClass);
    prototype.instantiateClass = function (...args) {
      const make = (): Promise<unknown> => usual.apply(this, args);
      return [...arounds].reduce<typeof make>((inner, next) => () => next(args[1], inner), make)();
    };
  }
  arounds.add(around);
  return () => {
    if (arounds.delete(around) && arounds.size === 0) prototype.instantiateClass = usualInstantiate;
  };
}

const INJECTION_KEYS = [
  'self:paramtypes',
  'optional:paramtypes',
  'self:properties_metadata',
  'optional:properties_metadata',
];

/** Gives a function that tells, in a constructor of the wrapper's class, where Nest will put that instance. */
function currentHostOf(wrapper: Nest.Wrapper): () => Nest.Host {
  const { getInstanceByContextId } = wrapper;
  let last: Nest.Host;
  wrapper.getInstanceByContextId = function (...args) {
    return (last = getInstanceByContextId.apply(this, args));
  };
  return () => last;
}

/** How many open tests have put a context id on a request. */
const marked = new WeakMap<object, number>();

/** Puts a context id where `ContextIdFactory.getByRequest` finds it, and gives what takes it off. */
function markRequest(request: object, key: symbol, value: ContextId): () => void {
  if (key in request && !marked.has(request)) return ignore;
  Reflect.defineProperty(request, key, { value, configurable: true });
  marked.set(request, (marked.get(request) ?? 0) + 1);
  return () => {
    marked.set(request, marked.get(request)! - 1);
    if (marked.get(request) === 0 && marked.delete(request)) Reflect.deleteProperty(request, key);
  };
}

/** How many applications are open, and how logging was set up before the first of them. */
let logging: { open: number; readonly before: Nest.Logging } | undefined;

/** Sets Nest's global logger up for an application, and gives what puts it back. */
function useLogger({ TestingLogger }: Nest.Privates, options: NestApplicationOptions): () => void {
  const state = Logger as unknown as Nest.Logging;
  const { staticInstanceRef, logLevels } = state;
  (logging ??= { open: 0, before: { staticInstanceRef, logLevels } }).open++;
  const { logger, bufferLogs, forceConsole } = options as NestApplicationOptions & {
    forceConsole?: boolean;
  };
  // Only while Nest's default is in place does a Logger make a local one. The testing one prints errors alone.
  const isDefault = new Logger().localInstance !== staticInstanceRef;
  if (isDefault && !logLevels) Logger.overrideLogger(new TestingLogger());
  if (logger !== undefined && logger !== null && (logger as unknown) !== true)
    Logger.overrideLogger(logger);
  else if (forceConsole) Logger.overrideLogger(new ConsoleLogger({ forceConsole } as never));
  if (bufferLogs) Logger.attachBuffer();
  return () => {
    if (bufferLogs) Logger.flush();
    if (--logging!.open > 0) return;
    Object.assign(state, logging!.before);
    logging = undefined;
  };
}

/** Whether the global logger is the one that a test has unless it sets another. */
export function printsOnlyErrors(): boolean {
  return (
    (Logger as unknown as Nest.Logging).staticInstanceRef?.constructor.name === 'TestingLogger'
  );
}

/** The port that a TCP microservice listens on. */
export function portOf(service: object): number | undefined {
  // Nest 10 has no unwrap(), and another name for the transport.
  const { serverInstance, server } = service as Nest.Microservice;
  return (serverInstance ?? server)?.server?.address?.()?.port;
}

/** One test's Nest container. */
export class Live {
  readonly testing: TestingModule;
  /** The options for the HTTP application. */
  readonly options: NestApplicationOptions;
  private readonly workshop: Workshop;
  private readonly madeUp = new Map<unknown, unknown>();
  private readonly refs = new Map<Unit, ModuleRef>();
  private readonly lazyUnits = new Map<Nest.Module | undefined, Unit>();
  private readonly contextIds = new Map<object, ContextId>();
  private readonly undecorated = new Set<unknown>();
  private readonly releases: (() => void)[] = [];

  constructor(
    private readonly scanned: Scanned,
    private readonly contents: Contents,
  ) {
    const { instrument } = contents.options as Instrumented;
    const instanceDecorator = (it: unknown): unknown =>
      it instanceof Promise || this.undecorated.has(it) ? it : instrument!.instanceDecorator(it);
    this.options = {
      ...contents.options,
      ...(instrument && { instrument: { instanceDecorator } }),
    };
    const { container, config, inspector } = (this.workshop = new Workshop(
      scanned.workshop.nest,
      this.options,
    ));
    // The modules keep the keys that they were scanned under, which select() and lazy loading go by.
    const { moduleCompiler, moduleTokenFactory } = scanned.workshop.container;
    Object.assign(container, { moduleCompiler, moduleTokenFactory });
    const Testing = TestingModule as unknown as Nest.Made<TestingModule>;
    this.testing = new Testing(container, inspector, undefined, config);
  }

  /** Runs Nest's scanner, with the blueprint in place of its search for modules. */
  async fill(observer?: Observer): Promise<void> {
    const { workshop, contents, scanned } = this;
    this.releases.push(useLogger(workshop.nest, contents.options));
    if (observer) this.observe(observer);
    const { scanner, container } = workshop;
    const usual = Object.getPrototypeOf(scanner) as Nest.Scanner;
    const { units, kept } = contents;
    const modules = container.getModules();
    const blank = function () {};
    const replay: Partial<Nest.Scanner> = {
      async scanForModules(given) {
        if (given.moduleDefinition !== scanned.root)
          return usual.scanForModules.call(scanner, given);
        await usual.scanModulesForDependencies.call(scanner);
        return [];
      },
      scanModulesForDependencies: async () => {
        for (const unit of units) if (!unit.core) await this.insert(unit);
        for (const unit of units) {
          const module = this.moduleOf(unit)!;
          module.distance = unit.distance;
          if (unit.core) continue;
          for (const imported of unit.imports) module.imports.add(this.moduleOf(imported));
          module.imports.delete(undefined);
          for (const token of unit.exports) module.exports.add(token);
          scanner.reflectProviders(blank, unit.key);
          scanner.reflectControllers(blank, unit.key);
        }
      },
      insertInjectable: (enhancer, key, ...rest) =>
        enhancers.some(({ token, unit }) => token === enhancer && unit.key === key) &&
        usual.insertInjectable.call(scanner, enhancer, key, ...rest),
      calculateModulesDistance: ignore,
    };
    const enhancers = [...kept.keys()].filter(({ kind, role }) => kind === 'enhancer' && !role);
    Object.assign(scanner, replay);
    await scanner.scan(scanned.root);
    for (const name in replay) Reflect.deleteProperty(scanner, name);
    for (const part of enhancers)
      if (!this.wrapperOf(part)) container.addInjectable(part.token, part.unit.key, part.subtype);
    units
      .flatMap(({ written }) => written.filter(([, part]) => part.role && kept.has(part)))
      .forEach(([, { token }], index) =>
        this.madeUp.set(token, scanner.applicationProvidersApplyMap[index]?.providerKey),
      );
    for (const unit of units)
      this.refs.set(unit, this.moduleOf(unit)!.providers.get(ModuleRef)!.instance as ModuleRef);
    for (const part of kept.keys())
      if (!this.wrapperOf(part)) throw unsupported('did not register a provider as its scan had');
    Object.assign(this.testing, { contextModule: modules.values().next().value });
    this.watch();
  }

  /** Builds the singletons. */
  async build(): Promise<void> {
    await this.workshop.build();
    this.workshop.scanner.applyApplicationProviders();
  }

  /** Takes back what the container has changed outside itself. */
  release(): void {
    for (const release of this.releases.splice(0)) release();
  }

  /** Gives the container an HTTP adapter, which is Express's unless there is another. */
  async useHttpAdapter(given: object | undefined): Promise<object> {
    const adapter = given ?? (this.testing as unknown as Nest.Context).createHttpAdapter();
    this.workshop.container.setHttpAdapter(adapter);
    await (adapter as { init?(): unknown }).init?.();
    return adapter;
  }

  /** What the option `instrument` makes of an instance that Nest has not made itself. */
  decorate(instance: unknown): unknown {
    return this.workshop.injector.instanceDecorator?.(instance) ?? instance;
  }

  /** Keeps the option `instrument` off an object. */
  leaveUndecorated(instance: unknown): void {
    this.undecorated.add(instance);
  }

  /** Registers a request for a part as Nest's router does, and gives its context id. */
  enter(request: object, part: Part): ContextId {
    const key = this.workshop.nest.REQUEST_CONTEXT_ID;
    let contextId = this.contextIds.get(request);
    if (!contextId) {
      this.contextIds.set(request, (contextId = ContextIdFactory.getByRequest(request)));
      this.releases.push(markRequest(request, key, contextId));
    }
    const { payload } = contextId;
    const isDurable = payload !== undefined && this.wrapperOf(part)!.isDependencyTreeDurable();
    this.refOf(part.unit).registerRequestByContextId(
      isDurable ? payload : Object.assign(request, payload),
      contextId,
    );
    return contextId;
  }

  /** Registers a part that the scan did not have, or that a slice had left out. */
  register(part: Part): void {
    const written = part.unit.written.findLast((entry) => entry[1] === part)?.[0];
    const provider = written ?? { provide: part.token, useClass: part.recipe };
    this.workshop.container.addProvider(provider, part.unit.key);
  }

  /** Builds parts that were registered late, or waits for those that are under way. */
  async load(parts: readonly Part[], fresh = false): Promise<void> {
    const { injector } = this.workshop;
    for (const part of fresh ? parts : [])
      injector.loadPrototype(this.wrapperOf(part)!, this.moduleOf(part.unit)!.providers);
    await Promise.all(
      parts.map((part) => injector.loadProvider(this.wrapperOf(part)!, this.moduleOf(part.unit)!)),
    );
  }

  /** Changes how a part is made, before it is. */
  redefine(part: Part, to: Redefinition): void {
    const wrapper = this.wrapperOf(part)!;
    if ('make' in to) return this.makeAsync(wrapper, to);
    if ('class' in to) return void (wrapper.metatype = to.class);
    const given = 'value' in to;
    wrapper.metatype = given ? to.type : to.factory;
    wrapper.inject = given ? (to.type ? [] : null) : to.inject;
    wrapper.async = false;
    this.reset(wrapper, given ? 'singleton' : to.scope, given ? to : undefined);
  }

  /** Changes what libraries take a part for. Unless it only loses metadata, its singleton has to be built. */
  showAs(part: Part, appearance: Appearance): void {
    const wrapper = this.wrapperOf(part)!;
    if ('without' in appearance) {
      if (!wrapper.metatype) return;
      wrapper.metatype = standInFor(wrapper.metatype as Class);
      Reflect.defineMetadata(appearance.without, undefined, wrapper.metatype as Class);
      // For a factory, libraries would read the metadata of the instance's class.
      if (this.singleton(part)) wrapper.inject = null;
    } else {
      wrapper.metatype = 'class' in appearance ? appearance.class : appearance.productOf;
      wrapper.inject = 'class' in appearance ? null : [];
    }
  }

  /** Puts another object in the place of a built singleton. */
  setSingleton(part: Part, instance: unknown): void {
    this.hostOf(this.wrapperOf(part)!).instance = instance;
  }

  /** For a class with a `forwardRef`: what gives the object that Nest copies the instance under way to. */
  premade(part: Part): () => object {
    const current = currentHostOf(this.wrapperOf(part)!);
    return () => current().instance as object;
  }

  /** The singleton of a part, in a box, if it has one and that is built. */
  singleton(part: Part): [unknown] | undefined {
    const wrapper = this.wrapperOf(part);
    const host = wrapper && !wrapper.isTransient && this.hostOf(wrapper);
    return host && host.isResolved && wrapper.isDependencyTreeStatic()
      ? [host.instance]
      : undefined;
  }

  /** The empty object that Nest shows to libraries for a class provider that is no singleton. */
  placeholder(part: Part): object | undefined {
    const wrapper = this.wrapperOf(part)!;
    const instance =
      wrapper.metatype && !wrapper.inject && !this.singleton(part) && wrapper.instance;
    return isObject(instance) ? instance : undefined;
  }

  /** The `ModuleRef` of a module. */
  refOf(unit: Unit): ModuleRef {
    return this.refs.get(unit)!;
  }

  /** The token under which this container has a part. */
  tokenOf(part: Part): unknown {
    return this.madeUp.get(part.token) ?? part.token;
  }

  /** Loads what an HTTP application needs. */
  async preload(): Promise<void> {
    await (this.testing as unknown as Nest.Context).preloadLazyPackages?.();
  }

  /**
   * Has Nest call the hooks of what `guard` gives for each built instance, in its own order.
   * The function that it returns has the instances looked for anew.
   */
  guardHooks(
    context: object,
    guard: (instance: unknown, part: () => Part | undefined) => object | undefined,
  ): () => void {
    const inner = context as Nest.Context;
    const inOrder = inner.getModulesToTriggerHooksOn.bind(inner);
    const views = (module: Nest.Module, wrappers: Nest.Wrappers): [unknown, object][] => {
      const found: [unknown, object][] = [];
      for (const [token, wrapper] of wrappers) {
        const { isTransient, isAlias, hierarchyLevel } = wrapper;
        if (isAlias || token === ModuleRef || token === ApplicationConfig) continue;
        const hosts: { instance: object }[] = [];
        for (const host of isTransient
          ? wrapper.getStaticTransientInstances()
          : [this.hostOf(wrapper)]) {
          const instance =
            host?.isResolved && guard(host.instance, () => this.partFor(wrapper, module));
          if (instance) hosts.push({ instance });
        }
        if (hosts.length === 0) continue;
        const isDependencyTreeStatic = (): boolean => wrapper.isDependencyTreeStatic();
        const getStaticTransientInstances = (): object[] => (isTransient ? hosts : []);
        found.push([
          token,
          {
            ...hosts[0],
            isTransient,
            hierarchyLevel,
            isDependencyTreeStatic,
            getStaticTransientInstances,
          },
        ]);
      }
      return found;
    };
    const facade = (module: Nest.Module): object[] => {
      const [providers, controllers, injectables, middlewares] = [
        module.providers,
        module.controllers,
        module.injectables,
        module.middlewares,
      ].map((wrappers) => views(module, wrappers));
      if (!(providers![0] ?? controllers![0] ?? injectables![0] ?? middlewares![0])) return [];
      // Nest takes the first provider for the module's class.
      if (providers![0]?.[0] !== module.metatype) providers!.unshift([module.metatype, {}]);
      return [
        { controllers, injectables, middlewares, getNonAliasProviders: () => [...providers!] },
      ];
    };
    let facades: object[] | undefined;
    inner.getModulesToTriggerHooksOn = () =>
      (facades ??= (inOrder() as Nest.Module[]).flatMap(facade));
    return () => (facades = undefined);
  }

  /** Puts `around` in front of the step in which Nest closes servers, between its closing hooks. */
  guardDisposal(context: object, around: (dispose: () => Promise<void>) => Promise<void>): void {
    const inner = context as Nest.Context;
    const dispose = inner.dispose.bind(inner);
    inner.dispose = () => around(dispose);
  }

  /** Reports each part whose constructor or factory fails, until the function that it returns is called. */
  onFailure(report: (part: Part | undefined) => void): () => void {
    return aroundInstances(this.workshop.nest, (wrapper, make) => {
      const making = make();
      making.catch(() => report(this.partFor(wrapper, wrapper.host)));
      return making;
    });
  }

  /** Reports the middleware that an HTTP application makes, for which it has an injector of its own. */
  watchMiddleware(app: object): void {
    const { injector } = app as Nest.Context;
    const instantiate = injector.instantiateClass.bind(injector);
    injector.instantiateClass = (args, wrapper, ...rest) => {
      const making = instantiate(args, wrapper, ...rest);
      // Providers have a host. Those that this injector makes are for a request, which a failure answers.
      if (!wrapper.host && wrapper.isDependencyTreeStatic())
        this.contents.making(() => this.middlewareFor(wrapper), making, 'constructor', false);
      return making;
    };
  }

  // Nest awaits the instance of a wrapper that is `async`, as it does a promise that is given as a value.
  private makeAsync(wrapper: Nest.Wrapper, { class: type, make, inject, scope }: AsyncClass): void {
    const current = currentHostOf(wrapper);
    const construct = (_: Class, args: unknown[]): object => {
      const host = current();
      return make(args).then((instance) => (host.instance = instance));
    };
    const standIn = standInFor(type, { construct });
    for (const key of INJECTION_KEYS) Reflect.defineMetadata(key, [], standIn);
    Reflect.defineMetadata('design:paramtypes', inject, standIn);
    Object.assign(wrapper, { metatype: standIn, inject: null, async: true });
    this.reset(wrapper, scope);
  }

  /** Gives a wrapper a scope, and either a ready value or no instance yet. */
  private reset(wrapper: Nest.Wrapper, scope: Lifetime, ready?: { value: unknown }): void {
    wrapper.scope = SCOPES[scope];
    wrapper.isAlias = false;
    if (wrapper.isTransient) wrapper.transientMap ??= new Map();
    const host = { instance: ready ? ready.value : null, isResolved: !!ready, isPending: false };
    wrapper.setInstanceByContextId(this.workshop.nest.STATIC_CONTEXT, host);
  }

  private async insert({ key, type, global, written, parts }: Unit): Promise<void> {
    const { kept } = this.contents;
    const providers = written.filter(([, part]) => kept.has(part)).map(([given]) => given);
    const controllers = parts.filter((it) => it.kind === 'controller' && kept.has(it));
    const dynamicMetadata = { global, providers, controllers: controllers.map((it) => it.token) };
    await this.workshop.container.setModule({ token: key, type, dynamicMetadata }, []);
    if (!kept.has(parts[0]!)) this.redefine(parts[0]!, { value: {}, type: null });
  }

  private observe(observer: Observer): void {
    const { nest, container } = this.workshop;
    const stop = aroundInstances(nest, (wrapper, make) => {
      const { token } = wrapper;
      const host = wrapper.host ?? this.homeOfMiddleware(wrapper);
      if (!host || container.getModules().get(host.token) !== host) return make();
      const part = wrapper.host ? this.partFor(wrapper, host) : this.middlewareFor(wrapper);
      const bean = part
        ? { name: labelOfPart(part), origin: () => this.contents.originOf(part) }
        : { name: `${nameOfToken(token)} in ${nameOfToken(host.metatype)}` };
      const making = observer.run(bean, make);
      if (!wrapper.isAlias) making.then((instance) => observer.made(bean, instance), ignore);
      return making;
    });
    this.releases.push(stop);
  }

  private watch(): void {
    const { workshop, contents, scanned } = this;
    const { injector, scanner } = workshop;
    const instantiate = injector.instantiateClass.bind(injector);
    injector.instantiateClass = (args, wrapper, ...rest) => {
      const making = instantiate(args, wrapper, ...rest);
      making.catch(() => this.keepFailures());
      const by = wrapper.inject ? 'factory' : 'constructor';
      contents.making(
        () => this.partFor(wrapper, wrapper.host),
        making,
        by,
        !!(wrapper.inject ?? wrapper.async),
      );
      return making;
    };
    const lookUp = injector.lookupComponentInImports.bind(injector);
    if (contents.pinned) {
      injector.lookupComponentInImports = (from, token, consumer, ...rest) => {
        const part = from === consumer.host && this.partFor(consumer, consumer.host);
        const unit = part && contents.pinned!(part, token);
        return lookUp(
          unit ? { imports: new Set([this.moduleOf(unit)]) } : from,
          token,
          consumer,
          ...rest,
        );
      };
    }
    if (scanned.swap) workshop.swapModules(scanned.swap);
    const search = scanner.scanForModules.bind(scanner);
    scanner.scanForModules = (given) => (contents.loadingLazily(), search(given));
    const read = scanner.scanModulesForDependencies.bind(scanner);
    scanner.scanModulesForDependencies = async (modules = new Map()) => {
      // Before version 11.2, Nest registers anew the providers of each module that a lazy one imports.
      const changed = contents.changed.map((part) => [part, this.wrapperOf(part)] as const);
      await read(modules);
      for (const [part, wrapper] of changed) {
        const wrappers = workshop.wrappersOf(part);
        const token = this.tokenOf(part);
        if (wrapper) wrappers?.set(token, wrapper);
        else wrappers?.delete(token);
      }
      await contents.loadedLazily(this.readLazy([...modules.values()]));
    };
  }

  private readLazy(modules: readonly Nest.Module[]): Part[] {
    const { lazyUnits } = this;
    const fresh = modules.filter((it) => !this.unitFor(it));
    for (const module of fresh) lazyUnits.set(module, this.workshop.unitOf(module));
    return fresh.flatMap((module) => {
      const { imports, parts } = lazyUnits.get(module)!;
      imports.push(
        ...[...module.imports].flatMap((it) => this.unitFor(it) ?? lazyUnits.get(it) ?? []),
      );
      return parts;
    });
  }

  // Nest forgets a failed provider, and then hands out null for it or, in version 10, overflows the stack.
  private keepFailures(): void {
    for (const part of this.contents.kept.keys()) {
      const wrapper = this.wrapperOf(part);
      if (wrapper) wrapper.removeInstanceByContextId = ignore;
    }
  }

  private hostOf(wrapper: Nest.Wrapper): Nest.Host {
    return wrapper.getInstanceByContextId(this.workshop.nest.STATIC_CONTEXT);
  }

  private moduleOf({ core, key }: Unit): Nest.Module | undefined {
    const { container } = this.workshop;
    return core ? container.getInternalCoreModuleRef() : container.getModules().get(key);
  }

  private wrapperOf(part: Part): Nest.Wrapper | undefined {
    if (part.unit.core) return this.moduleOf(part.unit)!.providers.get(part.token);
    return this.workshop.wrapperOf(part, this.tokenOf(part));
  }

  private homeOfMiddleware(wrapper: Nest.Wrapper): Nest.Module | undefined {
    const modules = [...this.workshop.container.getModules().values()];
    return modules.find(({ middlewares }) => middlewares.get(wrapper.token) === wrapper);
  }

  private middlewareFor(wrapper: Nest.Wrapper): Part | undefined {
    const home = this.homeOfMiddleware(wrapper);
    const unit = home && this.unitFor(home);
    return unit && this.workshop.partOf(wrapper, unit, 'middleware');
  }

  private unitFor(module: Nest.Module | undefined): Unit | undefined {
    return this.contents.units.find((unit) => this.moduleOf(unit) === module);
  }

  private partFor(wrapper: Nest.Wrapper, module: Nest.Module | undefined): Part | undefined {
    const unit = this.unitFor(module);
    const isIt = (part: Part): boolean => this.tokenOf(part) === wrapper.token;
    return unit?.providers.get(wrapper.token) ?? unit?.parts.find(isIt);
  }
}
