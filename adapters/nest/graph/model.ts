import { DiscoveryModule } from '@nestjs/core';
import type { Class } from '../../../src/container/definition/key.js';
import { nameOf } from '../../../src/support/classes.js';

/** How long an instance lasts, in the words of `describe()`. */
export type Lifetime = 'singleton' | 'transient' | 'request';

/** A constructor argument or property that Nest injects. */
export interface Dependency {
  readonly token: unknown;
  /** The position of an argument, or the name of a property. */
  readonly place: number | string | symbol;
  readonly optional: boolean;
  /** Whether it is a `forwardRef`. */
  readonly forward: boolean;
}

/** A node of the module graph: one module's copy of a provider, controller, enhancer or middleware, or the module's class. */
export interface ProviderNode {
  readonly moduleNode: ModuleNode;
  readonly token: unknown;
  /** `enhancer`: a guard, pipe, interceptor or filter that Nest keeps apart from the providers. */
  readonly kind: 'module' | 'builtin' | 'provider' | 'controller' | 'enhancer' | 'middleware';
  readonly providerKind: 'class' | 'factory' | 'value' | 'alias';
  /** The class, the factory or the value. */
  readonly recipe: unknown;
  readonly scope: Lifetime;
  readonly dependencies: readonly Dependency[];
  /** `APP_GUARD` or the like, for a global enhancer. Its token is then one that Nest made up. */
  readonly role?: string | undefined;
  /** For an enhancer, which of the four it is. */
  readonly subtype?: string | undefined;
  /** Whether requests arrive at it, as at a controller or a gateway. */
  readonly entry?: boolean;
  /** The enhancers that its decorators name. */
  readonly enhancers?: readonly ProviderNode[];
}

/** A module, as Nest's scanner found it. */
export interface ModuleNode {
  readonly key: string;
  readonly type: Class;
  readonly global: boolean;
  /** Whether it was imported with options, as `forRoot()` and `forFeature()` give them. */
  readonly dynamic: boolean;
  /** Whether it is Nest's own module, with `Reflector`, `REQUEST` and the like. */
  readonly core: boolean;
  /** Nest orders hooks and middleware by this. */
  readonly distance: number;
  /** In the order in which Nest searches them. Global modules are among them. */
  readonly imports: ModuleNode[];
  /** Those that it lists itself. */
  readonly ownImports: ModuleNode[];
  readonly exports: ReadonlySet<unknown>;
  readonly providers: Map<unknown, ProviderNode>;
  readonly nodes: ProviderNode[];
  /** Its `providers` as they were written, each with the node that has its token. */
  readonly written: [definition: unknown, node: ProviderNode][];
}

/** What Nest's scanner found in an application. All tests of that application share it. */
export interface ModuleScan {
  readonly moduleNodes: readonly ModuleNode[];
  /** The enhancers that decorators hold as instances, as `@UseGuards(new Guard())` does. */
  readonly fixedEnhancers: readonly { readonly instance: object; readonly host: Class }[];
  /** Has Nest wire the modules with providers that do nothing. Call it before `choice`, and at most once. */
  dryRun(): Promise<void>;
  /** The provider that Nest gives to a node. It may be what an alias stands for, not the alias. */
  choice(node: ProviderNode, dependency: Dependency): Promise<ProviderNode | undefined>;
}

/** The modules that a test puts in the place of others. */
export interface Swap {
  /** What to import instead of a module, if anything. */
  imported(definition: unknown): Promise<unknown>;
  /** What to export for an entry of `exports`. */
  exported(entry: unknown): unknown;
}

/** What Nest is to do for a node, in place of what was written. */
export type Redefinition =
  | { readonly value: unknown; readonly type: unknown }
  | { readonly factory: unknown; readonly inject: readonly unknown[]; readonly scope: Lifetime }
  | { readonly class: unknown }
  | AsyncClass;

/** A class provider whose instances a function gives, from the providers of some tokens. */
export interface AsyncClass {
  readonly class: Class;
  readonly make: (args: unknown[]) => Promise<unknown>;
  readonly inject: readonly unknown[];
  readonly scope: Lifetime;
}

/** How a built node looks to libraries: as a class provider, as a factory of a class, or without some metadata. */
export type Appearance =
  { readonly class: Class } | { readonly productOf: Class } | { readonly without: string };

/** A token as messages show it. */
export function labelOfToken(token: unknown): string {
  if (typeof token === 'function') return nameOf(token as Class) || 'anonymous';
  return typeof token === 'string' ? JSON.stringify(token) : String(token);
}

/** A token as a test would write it. A symbol is taken to be in a constant of its own name. */
export function codeOfToken(token: unknown): string {
  const name = typeof token === 'symbol' ? token.description : undefined;
  return name && /^[A-Za-z_$][\w$]*$/.test(name) ? name : labelOfToken(token);
}

/** A token's name, without quotes. */
export function nameOfToken(token: unknown): string {
  return typeof token === 'string' ? token : labelOfToken(token);
}

/** The class of a node, as far as that is known before it is built. */
export function typeOf({ providerKind, recipe, token }: ProviderNode): Class | undefined {
  if (providerKind === 'class') return recipe as Class;
  return typeof token === 'function' ? (token as Class) : undefined;
}

/** A node's name, without its module. */
export function nameOfNode(node: ProviderNode): string {
  if (node.kind === 'middleware') return nameOfToken(node.recipe);
  if (!node.role) return nameOfToken(node.token);
  return node.providerKind === 'class' ? `${nameOfToken(node.recipe)} (${node.role})` : node.role;
}

/** A node as messages show it. */
export function labelOfNode(node: ProviderNode): string {
  const name = nameOfNode(node);
  return node.kind === 'module' ? name : `${name} in ${nameOfToken(node.moduleNode.type)}`;
}

/** Whether a node is one of Nest's own, such as `ModuleRef`, `Reflector` or `DiscoveryService`. */
export function isBuiltIn({ kind, moduleNode }: ProviderNode): boolean {
  return kind === 'builtin' || moduleNode.core || moduleNode.type === DiscoveryModule;
}

/** Whether a node is a value that Nest awaits. This reads no property, at which a library's proxy may throw. */
export function isPromised({ providerKind, recipe }: ProviderNode): boolean {
  return providerKind === 'value' && recipe instanceof Promise;
}

/** Whether a node's module does not export it. */
export function isPrivate({ moduleNode, token }: ProviderNode): boolean {
  return !moduleNode.exports.has(token);
}

/** Whether a node asks for one of some tokens. */
export function takes({ dependencies }: ProviderNode, ...tokens: unknown[]): boolean {
  return dependencies.some(({ token }) => tokens.includes(token));
}

/** The hooks that Nest calls while an application starts. */
export const STARTING_HOOKS = ['onModuleInit', 'onApplicationBootstrap'] as const;

/** The hooks that Nest calls while an application closes. */
export const CLOSING_HOOKS = [
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
] as const;

/** All five hooks, in Nest's order. */
export const HOOKS: readonly string[] = [...STARTING_HOOKS, ...CLOSING_HOOKS];

/** Whether a token is a class with the `use` method of middleware. */
export function declaresUse(token: unknown): boolean {
  return typeof token === 'function' && 'use' in ((token.prototype ?? {}) as object);
}

/** Whether the class of a node has a hook for the close, and none for the start. */
export function onlyCloses(node: ProviderNode): boolean {
  return declaresAny(node, CLOSING_HOOKS) && !declaresAny(node, STARTING_HOOKS);
}

/** Whether the class of a node has one of some methods. */
export function declaresAny(node: ProviderNode, methods: readonly string[]): boolean {
  const prototype = node.providerKind === 'class' && ((node.recipe as Class).prototype as object);
  return !!prototype && methods.some((method) => method in prototype);
}
