export { ApplicationContext } from './container/context/application-context.js';
export { createContext } from './container/context/create-context.js';
export {
  ContextClosedEvent,
  ContextStartedEvent,
  EventPublisher,
} from './container/context/events.js';
export type { ContextOptions } from './container/context/options.js';
export { BeanScope, ScopeInstance } from './container/runtime/scope.js';
export type { Decorator } from './container/decorators/apply.js';
export {
  Bean,
  Component,
  Configuration,
  Controller,
  Import,
  Repository,
  Service,
  type ComponentOptions,
} from './container/decorators/components.js';
export {
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
} from './container/decorators/conditions.js';
export { EventListener } from './container/decorators/events.js';
export { decoratorsOf, marker, stereotype } from './container/decorators/markers.js';
export {
  Autowired,
  Lookup,
  PostConstruct,
  PreDestroy,
  Resource,
  Value,
} from './container/decorators/members.js';
export {
  DependsOn,
  Description,
  Fallback,
  Lazy,
  Order,
  Primary,
  PriorityOrdered,
  Profile,
  Qualifier,
  Scope,
} from './container/decorators/modifiers.js';
export { ConfigurationProperties, PropertySource } from './container/decorators/properties.js';
export { ComponentScan } from './container/decorators/sources.js';
export {
  bean,
  type BeanDeclaration,
  type BeanOptions,
  type ConfigEntry,
  type ConfigSource,
} from './container/definition/bean.js';
export type { Condition, ConditionContext } from './container/definition/condition.js';
export { ApplicationListener, Ordered } from './container/definition/contracts.js';
export type { DecoratorUse } from './container/definition/decorator-use.js';
export {
  allOf,
  computed,
  lazy,
  mapOf,
  optional,
  property,
  providerOf,
  qualified,
  type Dependency,
  type Injectable,
  type Provider,
} from './container/definition/dependency.js';
export { Environment } from './container/definition/environment.js';
export {
  BeanPostProcessor,
  DefinitionPostProcessor,
  FactoryBean,
  type BeanDefinition,
  type DefinitionChanges,
  type DefinitionRegistry,
} from './container/definition/extensions.js';
export { InjectionPoint } from './container/definition/injection-point.js';
export { token, type Class, type Key, type Token } from './container/definition/key.js';
export {
  scan,
  type ScanFilter,
  type ScannedClass,
  type ScanOptions,
} from './container/definition/scan.js';
export { configSource } from './container/definition/source.js';
export type { Properties } from './container/environment/properties.js';
export type { FileResource } from './container/environment/resources.js';
export { BeanError, type BeanErrorCode } from './support/errors/bean-error.js';
export type { BeanDescription, ContextDescription } from './container/wiring/description.js';
