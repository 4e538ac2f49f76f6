// Everything that touches a private part of Nest is in this file.
import { Logger, Scope } from '@nestjs/common';
import { ApplicationConfig, MetadataScanner, ModuleRef, NestContainer } from '@nestjs/core';
import { TestingModule } from '@nestjs/testing';
import type { Class } from '../../src/definition/key.js';
import type { Observer } from '../../src/definition/observer.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore, isObject, type Indexable } from '../../src/support/values.js';
import type * as Nest from './internal-types.js';
import type { Blueprint, Lifetime, Need, Part, Redefinition, Swap, Unit } from './model.js';
import { labelOfPart, nameOfToken } from './model.js';
import { unsupported } from './version.js';

const METHODS = {
  DependenciesScanner:
    'scan scanForModules scanModulesForDependencies reflectMetadata reflectProviders reflectControllers insertInjectable calculateModulesDistance applyApplicationProviders',
  Injector:
    'getClassDependencies reflectProperties lookupComponent lookupComponentInImports loadPrototype loadProvider instantiateClass',
  InstanceLoader: 'createInstancesOfDependencies',
  InstanceWrapper:
    'getInstanceByContextId setInstanceByContextId getStaticTransientInstances isDependencyTreeStatic getCtorMetadata getPropertiesMetadata getEnhancersMetadata isTransient instance',
  Module:
    'token metatype isGlobal distance imports exports providers controllers injectables middlewares entryProviders getNonAliasProviders',
  NestContainer:
    'getModules getInternalCoreModuleRef getDynamicMetadataByToken setModule addProvider addInjectable',
  TestingModule: 'getModulesToTriggerHooksOn dispose',
  TestingLogger: 'log',
};

// At once, and not on first use: after a runner's resetModules() they would be another copy's.
const files = Promise.all([
  import('@nestjs/core/scanner.js'),
  import('@nestjs/core/injector/injector.js'),
  import('@nestjs/core/injector/instance-loader.js'),
  import('@nestjs/core/injector/instance-wrapper.js'),
  import('@nestjs/core/injector/module.js'),
  import('@nestjs/core/injector/constants.js'),
  import('@nestjs/core/inspector/noop-graph-inspector.js'),
  import('@nestjs/testing/services/testing-logger.service.js'),
]);
files.catch(ignore);

async function loadPrivates(): Promise<Nest.Privates> {
  const loaded = await files.catch((cause: unknown) => {
    throw unsupported('has moved a file that beanbed reads', cause);
  });
  const found = Object.assign({ NestContainer, TestingModule }, ...loaded) as Indexable;
  const missing = ['NoopGraphInspector', 'STATIC_CONTEXT'].filter((name) => !found[name]);
  for (const [type, names] of Object.entries(METHODS)) {
    const prototype = ((found[type] as Class | undefined)?.prototype ?? {}) as object;
    for (const name of names.split(' ')) if (!(name in prototype)) missing.push(`${type}.${name}`);
  }
  if (missing.length > 0) throw unsupported(`lacks ${missing.join(', ')}`);
  return found as unknown as Nest.Privates;
}

/** The objects with which Nest's testing module compiles an application. */
class Workshop {
  readonly config = new ApplicationConfig();
  readonly container = new NestContainer(this.config) as unknown as Nest.Container;
  readonly scanner: Nest.Scanner;
  readonly injector: Nest.Injector;

  constructor(
    readonly nest: Nest.Privates,
    inspector: object = nest.NoopGraphInspector,
  ) {
    Logger.overrideLogger(new nest.TestingLogger());
    const { container, config } = this;
    this.scanner = new nest.DependenciesScanner(
      container,
      new MetadataScanner(),
      inspector,
      config,
    );
    this.injector = new nest.Injector({ preview: false });
  }

  build(): Promise<void> {
    const { nest, container, injector } = this;
    const loader = new nest.InstanceLoader(container, injector, nest.NoopGraphInspector);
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
    const module = this.container.getModules().get(part.unit.key);
    if (part.kind === 'controller') return module?.controllers.get(token);
    return (part.kind === 'enhancer' ? module?.injectables : module?.providers)?.get(token);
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
    const lists = { imports: [], providers: new Map(), parts: [], written: [] };
    const unit: Unit = { key, type, global, core, distance, exports, ...lists };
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
export async function scan(root: Class, swap: Swap | undefined): Promise<Scanned> {
  const nest = await loadPrivates();
  const fixedEnhancers: Blueprint['fixedEnhancers'][number][] = [];
  const workshop = new Workshop(nest, {
    __proto__: nest.NoopGraphInspector,
    get insertEnhancerMetadataCache() {
      return ({ enhancerRef: instance, classRef: host }: Indexable) =>
        isObject(instance) && fixedEnhancers.push({ instance, host: host as Class });
    },
  });
  const { scanner, container } = workshop;
  if (!container.moduleCompiler || !scanner.applicationProvidersApplyMap)
    throw unsupported('lacks moduleCompiler or applicationProvidersApplyMap');
  if (swap) {
    workshop.swapModules(swap);
    const compile = container.moduleCompiler.compile.bind(container.moduleCompiler);
    container.moduleCompiler.compile = async (it) => compile((await swap.imported(it)) ?? it);
  }
  await scanner.scan(root);
  return new Scanned(workshop, root, swap, fixedEnhancers);
}

/** A blueprint, with the container that it was read from. No user's code runs in that one. */
export class Scanned implements Blueprint {
  readonly units: readonly Unit[];

  constructor(
    readonly workshop: Workshop,
    readonly root: Class,
    readonly swap: Swap | undefined,
    readonly fixedEnhancers: Blueprint['fixedEnhancers'],
  ) {
    const modules = [...workshop.container.getModules().values()];
    const units = new Map(modules.map((module) => [module, workshop.unitOf(module)]));
    for (const [module, unit] of units)
      for (const imported of module.imports) if (imported) unit.imports.push(units.get(imported)!);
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
    workshop.build().catch(ignore);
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
  readonly kept: ReadonlySet<Part>;
  /** The module to take a token from, where Nest's own choice would depend on timing. */
  readonly pinned: ((consumer: Part, token: unknown) => Unit | undefined) | undefined;
  /** Hears of each instance that is under way while the application is built. */
  making(part: () => Part | undefined, instance: Promise<unknown>, byFactory: boolean): void;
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

/** One test's Nest container. */
export class Live {
  readonly testing: TestingModule;
  /** Ends the reports to an observer. */
  release: () => void = ignore;
  private readonly workshop: Workshop;
  private readonly madeUp = new Map<unknown, unknown>();
  private readonly refs = new Map<Unit, ModuleRef>();

  constructor(
    private readonly scanned: Scanned,
    private readonly contents: Contents,
  ) {
    const { nest, container, config } = (this.workshop = new Workshop(scanned.workshop.nest));
    // The modules keep the keys that they were scanned under, which select() and lazy loading go by.
    const { moduleCompiler, moduleTokenFactory } = scanned.workshop.container;
    Object.assign(container, { moduleCompiler, moduleTokenFactory });
    const Testing = TestingModule as unknown as Nest.Made<TestingModule>;
    this.testing = new Testing(container, nest.NoopGraphInspector, undefined, config);
  }

  /** Runs Nest's scanner, with the blueprint in place of its search for modules. */
  async fill(observer?: Observer): Promise<void> {
    const { workshop, contents, scanned } = this;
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
    const enhancers = [...kept].filter(({ kind, role }) => kind === 'enhancer' && !role);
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
    for (const part of kept)
      if (!this.wrapperOf(part)) throw unsupported('did not register a provider as its scan had');
    Object.assign(this.testing, { contextModule: modules.values().next().value });
    this.watch();
  }

  /** Builds the singletons. */
  async build(): Promise<void> {
    await this.workshop.build();
    this.workshop.scanner.applyApplicationProviders();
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
    if ('class' in to) return void (wrapper.metatype = to.class);
    const given = 'value' in to;
    wrapper.metatype = given ? to.type : to.factory;
    wrapper.inject = given ? (to.type ? [] : null) : to.inject;
    wrapper.scope = SCOPES[given ? 'singleton' : to.scope];
    wrapper.isAlias = wrapper.async = false;
    if (wrapper.isTransient) wrapper.transientMap ??= new Map();
    const host = { instance: given ? to.value : null, isResolved: given, isPending: false };
    wrapper.setInstanceByContextId(this.workshop.nest.STATIC_CONTEXT, host);
  }

  /** For a class with a `forwardRef`: what gives the object that Nest copies the instance under way to. */
  premade(part: Part): () => object {
    const wrapper = this.wrapperOf(part)!;
    const { getInstanceByContextId } = wrapper;
    let last: Nest.Host;
    wrapper.getInstanceByContextId = function (...args) {
      return (last = getInstanceByContextId.apply(this, args));
    };
    return () => last.instance as object;
  }

  /** The singleton of a part, in a box, if it has one and that is built. */
  singleton(part: Part): [unknown] | undefined {
    const wrapper = this.wrapperOf(part);
    const host = wrapper && !wrapper.isTransient && this.hostOf(wrapper);
    return host && host.isResolved && wrapper.isDependencyTreeStatic()
      ? [host.instance]
      : undefined;
  }

  /** The `ModuleRef` of a module. */
  refOf(unit: Unit): ModuleRef {
    return this.refs.get(unit)!;
  }

  /** The token under which this container has a part. */
  tokenOf(part: Part): unknown {
    return part.role ? this.madeUp.get(part.token) : part.token;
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
    this.release = aroundInstances(nest, (wrapper, make) => {
      const { host, token } = wrapper;
      if (!host || container.getModules().get(host.token) !== host) return make();
      const part = this.partFor(wrapper, host);
      const name = part
        ? labelOfPart(part)
        : `${nameOfToken(token)} in ${nameOfToken(host.metatype)}`;
      const making = observer.run({ name }, make);
      if (!wrapper.isAlias) making.then((instance) => observer.made({ name }, instance), ignore);
      return making;
    });
  }

  private watch(): void {
    const { workshop, contents, scanned } = this;
    const { injector, scanner } = workshop;
    const instantiate = injector.instantiateClass.bind(injector);
    injector.instantiateClass = (args, wrapper, ...rest) => {
      const making = instantiate(args, wrapper, ...rest);
      making.catch(() => this.keepFailures());
      contents.making(() => this.partFor(wrapper, wrapper.host), making, !!wrapper.inject);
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
      const fresh = [...modules.values()].filter((it) => !this.unitFor(it));
      await read(modules);
      await contents.loadedLazily(fresh.flatMap((module) => workshop.unitOf(module).parts));
    };
  }

  // Nest forgets a failed provider, and then hands out null for it or, in version 10, overflows the stack.
  private keepFailures(): void {
    for (const part of this.contents.kept) {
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
    return this.workshop.wrapperOf(part, this.tokenOf(part) ?? part.token);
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
