// Everything that touches Nest's private members is in this file.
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
import { proxyWithMetadata } from '../../src/support/methods.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore, isObject, type Indexable } from '../../src/support/values.js';
import { versionOf } from '../../src/support/peers.js';
import type * as Nest from './internal-types.js';
import type {
  Appearance,
  AsyncClass,
  ModuleScan,
  Lifetime,
  Dependency,
  ProviderNode,
  Redefinition,
  Swap,
  ModuleNode,
} from './graph/model.js';
import { labelOfNode, nameOfToken } from './graph/model.js';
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

// These load at once, since after a runner's resetModules() an import would give a second copy of Nest.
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
export function isBuiltInMetadata(key: unknown): boolean {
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
class ModuleCompiler {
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
    const container = (this.container = new (
      NestContainer as unknown as Nest.PrivateClass<Nest.Container>
    )(config, options));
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
  wrapperOf(node: ProviderNode, token = node.token): Nest.Wrapper | undefined {
    return this.wrappersOf(node)?.get(token);
  }

  wrappersOf({ moduleNode, kind }: ProviderNode): Nest.Wrappers | undefined {
    const module = this.container.getModules().get(moduleNode.key);
    if (kind === 'controller') return module?.controllers;
    return kind === 'enhancer' ? module?.injectables : module?.providers;
  }

  declaredDependenciesOf(type: unknown): Dependency[] {
    const [params, optional] = this.injector.getClassDependencies({ metatype: type });
    return [
      ...Array.from(params, (param, index) => dependency(param, index, optional.includes(index))),
      ...this.injector
        .reflectProperties(type)
        .map((it) => dependency(it.name, it.key, it.isOptional)),
    ];
  }

  nodeOf(wrapper: Nest.Wrapper, moduleNode: ModuleNode, kind: ProviderNode['kind']): ProviderNode {
    const { token, metatype, inject, subtype } = wrapper;
    const role = this.scanner.applicationProvidersApplyMap.find((it) => it.providerKey === token);
    const common = {
      moduleNode,
      token,
      kind,
      subtype,
      role: role?.type,
      scope: lifetimeOf(wrapper.scope),
    };
    if (!metatype || kind === 'builtin')
      return { ...common, providerKind: 'value', recipe: wrapper.instance, dependencies: [] };
    if (!inject)
      return {
        ...common,
        providerKind: 'class',
        recipe: metatype,
        dependencies: this.declaredDependenciesOf(metatype),
      };
    const dependencies = Array.from(inject, (item, index) =>
      typeof item === 'object' && item && 'token' in item && 'optional' in item
        ? dependency(item.token, index, !!item.optional)
        : dependency(item, index, false),
    );
    return {
      ...common,
      providerKind: wrapper.isAlias ? 'alias' : 'factory',
      recipe: metatype,
      dependencies,
    };
  }

  moduleNodeOf(module: Nest.Module): ModuleNode {
    const { token: key, metatype: type, isGlobal: global, distance, exports } = module;
    const core = module === this.container.getInternalCoreModuleRef();
    const dynamic = this.container.dynamicModulesMetadata.has(key);
    const lists = { imports: [], ownImports: [], providers: new Map(), nodes: [], written: [] };
    const moduleNode: ModuleNode = {
      key,
      type,
      global,
      dynamic,
      core,
      distance,
      exports,
      ...lists,
    };
    const enhancers = new Map<unknown, ProviderNode>();
    for (const [token, wrapper] of module.injectables)
      enhancers.set(token, this.nodeOf(wrapper, moduleNode, 'enhancer'));
    const entries = module.entryProviders;
    const read = (wrapper: Nest.Wrapper, kind: ProviderNode['kind']): ProviderNode => ({
      ...this.nodeOf(wrapper, moduleNode, kind),
      entry: kind === 'controller' || entries.includes(wrapper),
      enhancers: (wrapper.getEnhancersMetadata() ?? []).flatMap(
        (it) => enhancers.get(it.token) ?? [],
      ),
    });
    for (const [token, wrapper] of module.providers) {
      const builtin = token === ModuleRef || token === ApplicationConfig;
      moduleNode.providers.set(
        token,
        read(wrapper, token === type ? 'module' : builtin ? 'builtin' : 'provider'),
      );
    }
    const controllers = Array.from(module.controllers.values(), (it) => read(it, 'controller'));
    moduleNode.nodes.push(...moduleNode.providers.values(), ...enhancers.values(), ...controllers);
    const roles = this.scanner.applicationProvidersApplyMap.filter((it) => it.moduleKey === key);
    for (const definition of [
      ...this.scanner.reflectMetadata('providers', type),
      ...this.container.getDynamicMetadataByToken(key, 'providers'),
    ]) {
      const given = (definition as { provide?: unknown }).provide ?? definition;
      const token = given === roles[0]?.type ? roles.shift()!.providerKey : given;
      const node = moduleNode.providers.get(token) ?? enhancers.get(token);
      if (node) moduleNode.written.push([definition, node]);
    }
    return moduleNode;
  }
}

function dependency(given: unknown, place: Dependency['place'], optional: boolean): Dependency {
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
  const fixedEnhancers: ModuleScan['fixedEnhancers'][number][] = [];
  const compiler = new ModuleCompiler(nest, options, {
    __proto__: nest.NoopGraphInspector,
    get insertEnhancerMetadataCache() {
      return ({ enhancerRef: instance, classRef: host }: Indexable) =>
        isObject(instance) && fixedEnhancers.push({ instance, host: host as Class });
    },
  });
  const { scanner, container } = compiler;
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
    compiler.swapModules(swap);
    const compile = container.moduleCompiler.compile.bind(container.moduleCompiler);
    container.moduleCompiler.compile = async (it) => compile((await swap.imported(it)) ?? it);
  }
  await scanner.scan(root);
  return new Scanned(compiler, root, swap, fixedEnhancers, ownImports);
}

/** A scan, with the Nest container that it was read from. None of the application's code runs in that container. */
export class Scanned implements ModuleScan {
  readonly moduleNodes: readonly ModuleNode[];

  constructor(
    readonly compiler: ModuleCompiler,
    readonly root: Class,
    readonly swap: Swap | undefined,
    readonly fixedEnhancers: ModuleScan['fixedEnhancers'],
    /** The imports of each module, before Nest added the global modules to them. */
    ownImports: ReadonlyMap<Nest.Module, Nest.Module['imports']>,
  ) {
    const modules = [...compiler.container.getModules().values()];
    const moduleNodes = new Map(modules.map((module) => [module, compiler.moduleNodeOf(module)]));
    const moduleNodesOf = (imports: Nest.Module['imports']): ModuleNode[] =>
      [...imports].flatMap((it) => (it ? moduleNodes.get(it)! : []));
    for (const [module, moduleNode] of moduleNodes) {
      moduleNode.imports.push(...moduleNodesOf(module.imports));
      moduleNode.ownImports.push(...moduleNodesOf(ownImports.get(module)!));
    }
    this.moduleNodes = [...moduleNodes.values()];
    const { injector } = compiler;
    const instantiate = injector.instantiateClass.bind(injector);
    // It reads the class or factory before its first await.
    injector.instantiateClass = (args, wrapper, target, ...rest) => {
      const real = wrapper.metatype;
      wrapper.metatype = target.metatype = function () {};
      const creation = instantiate(args, wrapper, target, ...rest);
      wrapper.metatype = target.metatype = real;
      return creation;
    };
    injector.loadProvider = () => Promise.resolve();
  }

  /** What Nest would give to a class. */
  declaredDependenciesOf(type: Class): Dependency[] {
    return this.compiler.declaredDependenciesOf(type);
  }

  async dryRun(): Promise<void> {
    const { compiler } = this;
    for (const node of this.moduleNodes.flatMap(({ nodes }) => nodes))
      compiler.wrapperOf(node)!.removeInstanceByContextId = ignore;
    Reflect.deleteProperty(compiler.injector, 'loadProvider');
    // The dry run ignores errors, which the plan reports, and does not wait for ever on a cycle.
    compiler.build({ log: ignore }).catch(ignore);
    await nextTurn();
    compiler.injector.loadProvider = () => Promise.resolve();
  }

  async choice(
    node: ProviderNode,
    { token, place }: Dependency,
  ): Promise<ProviderNode | undefined> {
    const { compiler } = this;
    const module = compiler.container.getModules().get(node.moduleNode.key)!;
    const known =
      node.moduleNode.nodes.includes(node) && node.dependencies.some((it) => it.place === place);
    const wrapper = compiler.wrapperOf(known ? node : node.moduleNode.nodes[0]!)!;
    const recorded =
      typeof place === 'number'
        ? wrapper.getCtorMetadata()?.[place]
        : wrapper.getPropertiesMetadata()?.findLast(({ key }) => key === place)?.wrapper;
    const found =
      (known ? recorded : undefined) ??
      (await compiler.injector
        .lookupComponent(module.providers, module, { name: token, key: 'asked' }, wrapper)
        .catch(() => undefined));
    const moduleNode = found && this.moduleNodes.find(({ key }) => key === found.host?.token);
    return moduleNode ? moduleNode.providers.get(found.token) : undefined;
  }
}

/** What one test's container holds. */
export interface Contents {
  /** In the order of the scan. A module that has no kept node only passes exports on. */
  readonly moduleNodes: readonly ModuleNode[];
  readonly kept: ReadonlyMap<ProviderNode, unknown>;
  /** The nodes that are overridden or omitted, and have to stay so. */
  readonly changed: readonly ProviderNode[];
  /** What `main.ts` passes to `NestFactory.create`. */
  readonly options: NestApplicationOptions;
  /** The module to take a token from, where Nest's own choice would depend on timing. */
  readonly pinned: ((consumer: ProviderNode, token: unknown) => ModuleNode | undefined) | undefined;
  /** Hears of each instance that is under way while the application starts. */
  onCreation(
    node: () => ProviderNode | undefined,
    instance: Promise<unknown>,
    by: 'factory' | 'constructor',
    mayWait: boolean,
  ): void;
  /** The chain from a fixture to a node. */
  originOf(node: ProviderNode): Origin;
  /** Runs before a `LazyModuleLoader` reads a module. */
  loadingLazily(): void;
  /** Hears of the nodes that a `LazyModuleLoader` is about to build. */
  loadedLazily(nodes: readonly ProviderNode[]): Promise<void>;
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
let logging: { open: number; readonly before: Nest.LoggerState } | undefined;

/** Sets Nest's global logger up for an application, and gives what puts it back. */
function useLogger({ TestingLogger }: Nest.Privates, options: NestApplicationOptions): () => void {
  const state = Logger as unknown as Nest.LoggerState;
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
    (Logger as unknown as Nest.LoggerState).staticInstanceRef?.constructor.name === 'TestingLogger'
  );
}

/** The port that a TCP microservice listens on. */
export function portOf(service: object): number | undefined {
  // Nest 10 has no unwrap(), and another name for the transport.
  const { serverInstance, server } = service as Nest.Microservice;
  return (serverInstance ?? server)?.server?.address?.()?.port;
}

/** One test's Nest container. */
export class TestContainer {
  readonly testing: TestingModule;
  /** The options for the HTTP application. */
  readonly options: NestApplicationOptions;
  private readonly compiler: ModuleCompiler;
  private readonly madeUp = new Map<unknown, unknown>();
  private readonly refs = new Map<ModuleNode, ModuleRef>();
  private readonly lazyModuleNodes = new Map<Nest.Module | undefined, ModuleNode>();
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
    const { container, config, inspector } = (this.compiler = new ModuleCompiler(
      scanned.compiler.nest,
      this.options,
    ));
    // The modules keep the keys that they were scanned under, which select() and lazy loading go by.
    const { moduleCompiler, moduleTokenFactory } = scanned.compiler.container;
    Object.assign(container, { moduleCompiler, moduleTokenFactory });
    const Testing = TestingModule as unknown as Nest.PrivateClass<TestingModule>;
    this.testing = new Testing(container, inspector, undefined, config);
  }

  /** Runs Nest's scanner, with the earlier scan in place of its search for modules. */
  async fill(observer?: Observer): Promise<void> {
    const { compiler, contents, scanned } = this;
    this.releases.push(useLogger(compiler.nest, contents.options));
    if (observer) this.observe(observer);
    const { scanner, container } = compiler;
    const usual = Object.getPrototypeOf(scanner) as Nest.Scanner;
    const { moduleNodes, kept } = contents;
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
        for (const moduleNode of moduleNodes) if (!moduleNode.core) await this.insert(moduleNode);
        for (const moduleNode of moduleNodes) {
          const module = this.moduleOf(moduleNode)!;
          module.distance = moduleNode.distance;
          if (moduleNode.core) continue;
          for (const imported of moduleNode.imports) module.imports.add(this.moduleOf(imported));
          module.imports.delete(undefined);
          for (const token of moduleNode.exports) module.exports.add(token);
          scanner.reflectProviders(blank, moduleNode.key);
          scanner.reflectControllers(blank, moduleNode.key);
        }
      },
      insertInjectable: (enhancer, key, ...rest) =>
        enhancers.some(({ token, moduleNode }) => token === enhancer && moduleNode.key === key) &&
        usual.insertInjectable.call(scanner, enhancer, key, ...rest),
      calculateModulesDistance: ignore,
    };
    const enhancers = [...kept.keys()].filter(({ kind, role }) => kind === 'enhancer' && !role);
    Object.assign(scanner, replay);
    await scanner.scan(scanned.root);
    for (const name in replay) Reflect.deleteProperty(scanner, name);
    for (const node of enhancers)
      if (!this.wrapperOf(node))
        container.addInjectable(node.token, node.moduleNode.key, node.subtype);
    moduleNodes
      .flatMap(({ written }) => written.filter(([, node]) => node.role && kept.has(node)))
      .forEach(([, { token }], index) =>
        this.madeUp.set(token, scanner.applicationProvidersApplyMap[index]?.providerKey),
      );
    for (const moduleNode of moduleNodes)
      this.refs.set(
        moduleNode,
        this.moduleOf(moduleNode)!.providers.get(ModuleRef)!.instance as ModuleRef,
      );
    for (const node of kept.keys())
      if (!this.wrapperOf(node)) throw unsupported('did not register a provider as its scan had');
    Object.assign(this.testing, { contextModule: modules.values().next().value });
    this.watch();
  }

  /** Builds the singletons. */
  async build(): Promise<void> {
    await this.compiler.build();
    this.compiler.scanner.applyApplicationProviders();
  }

  /** Takes back what the container has changed outside itself. */
  release(): void {
    for (const release of this.releases.splice(0)) release();
  }

  /** Gives the container an HTTP adapter, which is Express's unless there is another. */
  async useHttpAdapter(given: object | undefined): Promise<object> {
    const adapter = given ?? (this.testing as unknown as Nest.Context).createHttpAdapter();
    this.compiler.container.setHttpAdapter(adapter);
    await (adapter as { init?(): unknown }).init?.();
    return adapter;
  }

  /** What the option `instrument` makes of an instance that Nest has not made itself. */
  decorate(instance: unknown): unknown {
    return this.compiler.injector.instanceDecorator?.(instance) ?? instance;
  }

  /** Keeps the option `instrument` off an object. */
  leaveUndecorated(instance: unknown): void {
    this.undecorated.add(instance);
  }

  /** Registers a request for a node as Nest's router does, and gives its context id. */
  enter(request: object, node: ProviderNode): ContextId {
    const key = this.compiler.nest.REQUEST_CONTEXT_ID;
    let contextId = this.contextIds.get(request);
    if (!contextId) {
      this.contextIds.set(request, (contextId = ContextIdFactory.getByRequest(request)));
      this.releases.push(markRequest(request, key, contextId));
    }
    const { payload } = contextId;
    const isDurable = payload !== undefined && this.wrapperOf(node)!.isDependencyTreeDurable();
    this.refOf(node.moduleNode).registerRequestByContextId(
      isDurable ? payload : Object.assign(request, payload),
      contextId,
    );
    return contextId;
  }

  /** Registers a node that the scan did not have, or that a slice had left out. */
  register(node: ProviderNode): void {
    const written = node.moduleNode.written.findLast((entry) => entry[1] === node)?.[0];
    const provider = written ?? { provide: node.token, useClass: node.recipe };
    this.compiler.container.addProvider(provider, node.moduleNode.key);
  }

  /** Builds nodes that were registered late, or waits for those that are under way. */
  async load(nodes: readonly ProviderNode[], fresh = false): Promise<void> {
    const { injector } = this.compiler;
    for (const node of fresh ? nodes : [])
      injector.loadPrototype(this.wrapperOf(node)!, this.moduleOf(node.moduleNode)!.providers);
    await Promise.all(
      nodes.map((node) =>
        injector.loadProvider(this.wrapperOf(node)!, this.moduleOf(node.moduleNode)!),
      ),
    );
  }

  /** Changes how a node is made, before it is. */
  redefine(node: ProviderNode, to: Redefinition): void {
    const wrapper = this.wrapperOf(node)!;
    if ('make' in to) return this.makeAsync(wrapper, to);
    if ('class' in to) return void (wrapper.metatype = to.class);
    const given = 'value' in to;
    wrapper.metatype = given ? to.type : to.factory;
    wrapper.inject = given ? (to.type ? [] : null) : to.inject;
    wrapper.async = false;
    this.reset(wrapper, given ? 'singleton' : to.scope, given ? to : undefined);
  }

  /** Changes what libraries take a node for. Unless it only loses metadata, its singleton has to be built. */
  showAs(node: ProviderNode, appearance: Appearance): void {
    const wrapper = this.wrapperOf(node)!;
    if ('without' in appearance) {
      if (!wrapper.metatype) return;
      wrapper.metatype = proxyWithMetadata(wrapper.metatype as Class);
      Reflect.defineMetadata(appearance.without, undefined, wrapper.metatype as Class);
      // For a factory, libraries would read the metadata of the instance's class.
      if (this.singleton(node)) wrapper.inject = null;
    } else {
      wrapper.metatype = 'class' in appearance ? appearance.class : appearance.productOf;
      wrapper.inject = 'class' in appearance ? null : [];
    }
  }

  /** Puts another object in the place of a built singleton. */
  setSingleton(node: ProviderNode, instance: unknown): void {
    this.hostOf(this.wrapperOf(node)!).instance = instance;
  }

  /** For a class with a `forwardRef`: what gives the object that Nest copies the instance under way to. */
  premade(node: ProviderNode): () => object {
    const current = currentHostOf(this.wrapperOf(node)!);
    return () => current().instance as object;
  }

  /** The singleton of a node, in a box, if it has one and that is built. */
  singleton(node: ProviderNode): [unknown] | undefined {
    const wrapper = this.wrapperOf(node);
    const host = wrapper && !wrapper.isTransient && this.hostOf(wrapper);
    return host && host.isResolved && wrapper.isDependencyTreeStatic()
      ? [host.instance]
      : undefined;
  }

  /** The empty object that Nest shows to libraries for a class provider that is no singleton. */
  placeholder(node: ProviderNode): object | undefined {
    const wrapper = this.wrapperOf(node)!;
    const instance =
      wrapper.metatype && !wrapper.inject && !this.singleton(node) && wrapper.instance;
    return isObject(instance) ? instance : undefined;
  }

  /** The `ModuleRef` of a module. */
  refOf(moduleNode: ModuleNode): ModuleRef {
    return this.refs.get(moduleNode)!;
  }

  /** The token under which this container has a node. */
  tokenOf(node: ProviderNode): unknown {
    return this.madeUp.get(node.token) ?? node.token;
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
    guard: (instance: unknown, node: () => ProviderNode | undefined) => object | undefined,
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
            host?.isResolved && guard(host.instance, () => this.nodeFor(wrapper, module));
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

  /** Reports each node whose constructor or factory fails, until the function that it returns is called. */
  onFailure(report: (node: ProviderNode | undefined) => void): () => void {
    return aroundInstances(this.compiler.nest, (wrapper, make) => {
      const creation = make();
      creation.catch(() => report(this.nodeFor(wrapper, wrapper.host)));
      return creation;
    });
  }

  /** Reports the middleware that an HTTP application makes, for which it has an injector of its own. */
  watchMiddleware(app: object): void {
    const { injector } = app as Nest.Context;
    const instantiate = injector.instantiateClass.bind(injector);
    injector.instantiateClass = (args, wrapper, ...rest) => {
      const creation = instantiate(args, wrapper, ...rest);
      // Providers have a host. Those that this injector makes are for a request, which a failure answers.
      if (!wrapper.host && wrapper.isDependencyTreeStatic())
        this.contents.onCreation(() => this.middlewareFor(wrapper), creation, 'constructor', false);
      return creation;
    };
  }

  // Nest awaits the instance of a wrapper that is `async`, as it does a promise that is given as a value.
  private makeAsync(wrapper: Nest.Wrapper, { class: type, make, inject, scope }: AsyncClass): void {
    const current = currentHostOf(wrapper);
    const construct = (_: Class, args: unknown[]): object => {
      const host = current();
      return make(args).then((instance) => (host.instance = instance));
    };
    const standIn = proxyWithMetadata(type, { construct });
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
    wrapper.setInstanceByContextId(this.compiler.nest.STATIC_CONTEXT, host);
  }

  private async insert({ key, type, global, written, nodes }: ModuleNode): Promise<void> {
    const { kept } = this.contents;
    const providers = written.filter(([, node]) => kept.has(node)).map(([given]) => given);
    const controllers = nodes.filter((it) => it.kind === 'controller' && kept.has(it));
    const dynamicMetadata = { global, providers, controllers: controllers.map((it) => it.token) };
    await this.compiler.container.setModule({ token: key, type, dynamicMetadata }, []);
    if (!kept.has(nodes[0]!)) this.redefine(nodes[0]!, { value: {}, type: null });
  }

  private observe(observer: Observer): void {
    const { nest, container } = this.compiler;
    const stop = aroundInstances(nest, (wrapper, make) => {
      const { token } = wrapper;
      const host = wrapper.host ?? this.homeOfMiddleware(wrapper);
      if (!host || container.getModules().get(host.token) !== host) return make();
      const node = wrapper.host ? this.nodeFor(wrapper, host) : this.middlewareFor(wrapper);
      const bean = node
        ? { name: labelOfNode(node), origin: () => this.contents.originOf(node) }
        : { name: `${nameOfToken(token)} in ${nameOfToken(host.metatype)}` };
      const creation = observer.run(bean, make);
      if (!wrapper.isAlias) creation.then((instance) => observer.made(bean, instance), ignore);
      return creation;
    });
    this.releases.push(stop);
  }

  private watch(): void {
    const { compiler, contents, scanned } = this;
    const { injector, scanner } = compiler;
    const instantiate = injector.instantiateClass.bind(injector);
    injector.instantiateClass = (args, wrapper, ...rest) => {
      const creation = instantiate(args, wrapper, ...rest);
      creation.catch(() => this.keepFailures());
      const by = wrapper.inject ? 'factory' : 'constructor';
      contents.onCreation(
        () => this.nodeFor(wrapper, wrapper.host),
        creation,
        by,
        !!(wrapper.inject ?? wrapper.async),
      );
      return creation;
    };
    const lookUp = injector.lookupComponentInImports.bind(injector);
    if (contents.pinned) {
      injector.lookupComponentInImports = (from, token, consumer, ...rest) => {
        const node = from === consumer.host && this.nodeFor(consumer, consumer.host);
        const moduleNode = node && contents.pinned!(node, token);
        return lookUp(
          moduleNode ? { imports: new Set([this.moduleOf(moduleNode)]) } : from,
          token,
          consumer,
          ...rest,
        );
      };
    }
    if (scanned.swap) compiler.swapModules(scanned.swap);
    const search = scanner.scanForModules.bind(scanner);
    scanner.scanForModules = (given) => (contents.loadingLazily(), search(given));
    const read = scanner.scanModulesForDependencies.bind(scanner);
    scanner.scanModulesForDependencies = async (modules = new Map()) => {
      // Before version 11.2, Nest registers anew the providers of each module that a lazy one imports.
      const changed = contents.changed.map((node) => [node, this.wrapperOf(node)] as const);
      await read(modules);
      for (const [node, wrapper] of changed) {
        const wrappers = compiler.wrappersOf(node);
        const token = this.tokenOf(node);
        if (wrapper) wrappers?.set(token, wrapper);
        else wrappers?.delete(token);
      }
      await contents.loadedLazily(this.readLazy([...modules.values()]));
    };
  }

  private readLazy(modules: readonly Nest.Module[]): ProviderNode[] {
    const { lazyModuleNodes } = this;
    const fresh = modules.filter((it) => !this.moduleNodeFor(it));
    for (const module of fresh) lazyModuleNodes.set(module, this.compiler.moduleNodeOf(module));
    return fresh.flatMap((module) => {
      const { imports, nodes } = lazyModuleNodes.get(module)!;
      imports.push(
        ...[...module.imports].flatMap(
          (it) => this.moduleNodeFor(it) ?? lazyModuleNodes.get(it) ?? [],
        ),
      );
      return nodes;
    });
  }

  // Nest forgets a failed provider, and then hands out null for it or, in version 10, overflows the stack.
  private keepFailures(): void {
    for (const node of this.contents.kept.keys()) {
      const wrapper = this.wrapperOf(node);
      if (wrapper) wrapper.removeInstanceByContextId = ignore;
    }
  }

  private hostOf(wrapper: Nest.Wrapper): Nest.Host {
    return wrapper.getInstanceByContextId(this.compiler.nest.STATIC_CONTEXT);
  }

  private moduleOf({ core, key }: ModuleNode): Nest.Module | undefined {
    const { container } = this.compiler;
    return core ? container.getInternalCoreModuleRef() : container.getModules().get(key);
  }

  private wrapperOf(node: ProviderNode): Nest.Wrapper | undefined {
    if (node.moduleNode.core) return this.moduleOf(node.moduleNode)!.providers.get(node.token);
    return this.compiler.wrapperOf(node, this.tokenOf(node));
  }

  private homeOfMiddleware(wrapper: Nest.Wrapper): Nest.Module | undefined {
    const modules = [...this.compiler.container.getModules().values()];
    return modules.find(({ middlewares }) => middlewares.get(wrapper.token) === wrapper);
  }

  private middlewareFor(wrapper: Nest.Wrapper): ProviderNode | undefined {
    const home = this.homeOfMiddleware(wrapper);
    const moduleNode = home && this.moduleNodeFor(home);
    return moduleNode && this.compiler.nodeOf(wrapper, moduleNode, 'middleware');
  }

  private moduleNodeFor(module: Nest.Module | undefined): ModuleNode | undefined {
    return this.contents.moduleNodes.find((moduleNode) => this.moduleOf(moduleNode) === module);
  }

  private nodeFor(
    wrapper: Nest.Wrapper,
    module: Nest.Module | undefined,
  ): ProviderNode | undefined {
    const moduleNode = this.moduleNodeFor(module);
    const isIt = (node: ProviderNode): boolean => this.tokenOf(node) === wrapper.token;
    return moduleNode?.providers.get(wrapper.token) ?? moduleNode?.nodes.find(isIt);
  }
}
