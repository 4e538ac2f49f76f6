// The private members of Nest that internals.ts uses, as Nest 10, 11 and 12 all have them.
import type { Class } from '../../src/container/definition/key.js';

/** What holds one instance of a provider. */
export interface Host {
  instance: unknown;
  isResolved?: boolean;
  isPending?: boolean;
}

/** Nest's `InstanceWrapper`. */
export interface Wrapper {
  token: unknown;
  metatype: unknown;
  inject: readonly unknown[] | null | undefined;
  scope: number | undefined;
  subtype: string | undefined;
  isAlias: boolean;
  async: boolean | undefined;
  transientMap: Map<unknown, unknown> | undefined;
  readonly host: Module | undefined;
  readonly instance: unknown;
  readonly isTransient: boolean;
  /** Only Nest 12 has it, and orders a module's hooks by it. */
  readonly hierarchyLevel?: number;
  getInstanceByContextId(this: Wrapper, context: unknown, inquirer?: string): Host;
  setInstanceByContextId(context: unknown, host: Host): void;
  removeInstanceByContextId(): void;
  getStaticTransientInstances(): (Host | undefined)[];
  isDependencyTreeStatic(): boolean;
  isDependencyTreeDurable(): boolean;
  getCtorMetadata(): (Wrapper | undefined)[] | undefined;
  getPropertiesMetadata(): { key: unknown; wrapper: Wrapper }[] | undefined;
  getEnhancersMetadata(): Wrapper[] | undefined;
}

/** Wrappers by their tokens. */
export type Wrappers = Map<unknown, Wrapper>;

/** Nest's `Module`. */
export interface Module {
  distance: number;
  readonly token: string;
  readonly metatype: Class;
  readonly isGlobal: boolean;
  readonly imports: Set<Module | undefined>;
  readonly exports: Set<unknown>;
  readonly providers: Wrappers;
  readonly controllers: Wrappers;
  readonly injectables: Wrappers;
  readonly middlewares: Wrappers;
  readonly entryProviders: Wrapper[];
}

/** Nest's `NestContainer`. */
export interface Container {
  moduleCompiler: { compile(definition: unknown): Promise<unknown> };
  /** Only Nest 10 has it. */
  moduleTokenFactory?: unknown;
  readonly dynamicModulesMetadata: ReadonlyMap<string, unknown>;
  getModules(): Map<string, Module>;
  bindGlobalScope(): void;
  setHttpAdapter(adapter: object): void;
  getInternalCoreModuleRef(): Module | undefined;
  getDynamicMetadataByToken(key: string, list: string): unknown[];
  setModule(
    module: { token: string; type: Class; dynamicMetadata: object },
    scope: [],
  ): Promise<Module>;
  addProvider(provider: unknown, key: string): unknown;
  addInjectable(type: unknown, key: string, subtype: string | undefined): unknown;
}

/** What the scanner passes on from module to module. */
export interface Scan {
  readonly moduleDefinition: unknown;
  readonly ctxRegistry?: unknown[];
}

/** Nest's `DependenciesScanner`. */
export interface Scanner {
  readonly applicationProvidersApplyMap: { moduleKey: string; providerKey: string; type: string }[];
  scan(root: unknown): Promise<void>;
  scanForModules(scan: Scan): Promise<unknown[]>;
  scanModulesForDependencies(modules?: Map<string, Module>): Promise<void>;
  reflectMetadata(list: string, type: unknown): unknown[];
  reflectProviders(type: unknown, key: string): void;
  reflectControllers(type: unknown, key: string): void;
  insertInjectable(enhancer: unknown, key: string, ...rest: unknown[]): unknown;
  calculateModulesDistance(): void;
  applyApplicationProviders(): void;
}

/** Nest's `Injector`. */
export interface Injector {
  /** Nest 10 has none. */
  instanceDecorator?(instance: unknown): unknown;
  getClassDependencies(wrapper: Pick<Wrapper, 'metatype'>): [unknown[], number[]];
  reflectProperties(type: unknown): { key: string | symbol; name: unknown; isOptional: boolean }[];
  lookupComponent(
    own: Wrappers,
    module: Module,
    dependency: object,
    consumer: Wrapper,
  ): Promise<Wrapper>;
  lookupComponentInImports(
    from: object,
    token: unknown,
    consumer: Wrapper,
    ...rest: unknown[]
  ): unknown;
  loadPrototype(wrapper: Wrapper, collection: Wrappers): void;
  loadProvider(wrapper: Wrapper, module: Module): Promise<void>;
  instantiateClass(
    args: unknown[],
    wrapper: Wrapper,
    target: Wrapper,
    ...rest: unknown[]
  ): Promise<unknown>;
}

/** Nest's `NestApplicationContext`, of which an HTTP application is one. */
export interface Context {
  readonly injector: Injector;
  getModulesToTriggerHooksOn(): object[];
  dispose(): Promise<void>;
  /** Only Nest 12 has it. */
  preloadLazyPackages?(): Promise<void>;
  /** Only a testing module has it. */
  createHttpAdapter(): object;
}

interface Transport {
  readonly server?: { address?(): { port?: number } | null };
}

/** Nest's `NestMicroservice`. */
export interface Microservice {
  readonly serverInstance?: Transport;
  readonly server?: Transport;
}

/** The static state of Nest's `Logger`. */
export interface LoggerState {
  staticInstanceRef: object | undefined;
  logLevels: unknown;
}

/** A class of Nest's, whose arguments are private too. */
export type PrivateClass<T> = new (...args: unknown[]) => T;

/** What Nest's private files export. */
export interface Privates {
  readonly DependenciesScanner: PrivateClass<Scanner>;
  readonly Injector: PrivateClass<Injector>;
  readonly InstanceLoader: PrivateClass<{ createInstancesOfDependencies(): Promise<void> }>;
  readonly GraphInspector: PrivateClass<object>;
  readonly NoopGraphInspector: object;
  readonly REQUEST_CONTEXT_ID: symbol;
  readonly STATIC_CONTEXT: unknown;
  readonly TestingLogger: PrivateClass<never>;
}
