export { ApplicationContext } from './context/application-context.js';
export { createContext } from './context/create-context.js';
export { ContextClosedEvent, ContextStartedEvent, EventPublisher } from './context/events.js';
export type { ContextOptions } from './context/options.js';
export { BeanScope, ScopeInstance } from './runtime/scope.js';
export type { Decorator } from './decorators/apply.js';
export {
  Bean,
  Component,
  Configuration,
  Controller,
  Import,
  Repository,
  Service,
  type ComponentOptions,
} from './decorators/components.js';
export {
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
} from './decorators/conditions.js';
export { EventListener } from './decorators/events.js';
export { decoratorsOf, marker, stereotype } from './decorators/markers.js';
export {
  Autowired,
  Lookup,
  PostConstruct,
  PreDestroy,
  Resource,
  Value,
} from './decorators/members.js';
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
} from './decorators/modifiers.js';
export { ConfigurationProperties, PropertySource } from './decorators/properties.js';
export { ComponentScan } from './decorators/sources.js';
export {
  bean,
  type BeanDeclaration,
  type BeanOptions,
  type ConfigEntry,
  type ConfigSource,
} from './definition/bean.js';
export type { Condition, ConditionContext } from './definition/condition.js';
export { ApplicationListener, Ordered } from './definition/contracts.js';
export type { DecoratorUse } from './definition/decorator-use.js';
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
} from './definition/dependency.js';
export { Environment } from './definition/environment.js';
export {
  BeanPostProcessor,
  DefinitionPostProcessor,
  FactoryBean,
  type BeanDefinition,
  type DefinitionChanges,
  type DefinitionRegistry,
} from './definition/extensions.js';
export { InjectionPoint } from './definition/injection-point.js';
export { token, type Class, type Key, type Token } from './definition/key.js';
export { scan, type ScanFilter, type ScannedClass, type ScanOptions } from './definition/scan.js';
export { configSource } from './definition/source.js';
export type { Properties } from './environment/properties.js';
export type { FileResource } from './environment/resources.js';
export { BeanError, type BeanErrorCode } from './errors/bean-error.js';
export type { BeanDescription, ContextDescription } from './wiring/description.js';
