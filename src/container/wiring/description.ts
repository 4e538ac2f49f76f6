/** One bean of a context, as plain data. */
export interface BeanDescription {
  readonly name: string;
  readonly aliases: readonly string[];
  /** The name of its class, or else of its token. */
  readonly type: string | undefined;
  readonly scope: string;
  /** Whether it is declared lazy. */
  readonly lazy: boolean;
  readonly primary: boolean;
  /** Present on a `@Fallback` bean. */
  readonly fallback?: true;
  readonly description: string | undefined;
  /** How it is made, such as `class Checkout` or `TaxConfig.vat()`. */
  readonly origin: string;
  /** Where it is declared, as `file:line`, or '' if the JavaScript engine does not report that. */
  readonly source: string;
  /** Whether this context holds its singleton already. */
  readonly created: boolean;
  /** Whether it is a bean of the parent context, or overrides one. */
  readonly inherited: boolean;
  /** Why each of its conditions matched. */
  readonly verdicts: readonly string[];
  /** In a slice of a Nest application, why it is built. */
  readonly reason?: string | undefined;
  /** Present on a provider of the framework itself, which the text leaves out. */
  readonly builtIn?: true;
  readonly dependencies: readonly {
    /** The injection point, such as `argument 0` or `field mailer`. */
    readonly place: string;
    readonly kind:
      'bean' | 'collection' | 'property' | 'builtin' | 'lookup' | 'dependsOn' | 'owner';
    /** The key that is asked for, or the names of the properties. */
    readonly wants: string;
    /** The names of the beans that satisfy the dependency. */
    readonly beans: readonly string[];
    readonly optional: boolean;
    readonly deferred: 'lazy' | 'provider' | undefined;
    /** Why the dependency is unresolved. `unknown`: its type was erased, or a caller passes it. */
    readonly problem: 'missing' | 'ambiguous' | 'mismatch' | 'unknown' | undefined;
  }[];
  /** How a test's fixtures override the bean, if they do. */
  readonly override:
    | {
        /** The fixture that replaced it. */
        readonly replacedBy: string | undefined;
        /** The fixtures that spy on it. */
        readonly spiedBy: readonly string[];
        /** Whether `autoMock` made it. */
        readonly automatic: boolean;
      }
    | undefined;
}

/** A snapshot of a context's wiring. It holds no bean instances and no property values. */
export interface ContextDescription {
  /** The active profiles. */
  readonly profiles: readonly string[];
  /** The beans, in registration order. */
  readonly beans: readonly BeanDescription[];
  /** The beans that are declared but not registered. */
  readonly leftOut: readonly {
    readonly name: string;
    readonly source: string;
    readonly reason: string;
    /** Present on a provider of the framework itself, which the text leaves out. */
    readonly builtIn?: true;
  }[];
  /** The settings that have no effect, such as `spring.profiles.active`. Absent if there is none. */
  readonly ignored?: readonly {
    /** The property key, or the name of a file that a glob matched but that was skipped. */
    readonly key: string;
    readonly source: string;
    readonly reason: string;
  }[];
  /** The files that scans did not run, as they export nothing. Absent if there is none. */
  readonly scripts?: readonly string[];
  /** A tree of the beans, each above its dependencies. */
  toText(): string;
  /** The same as `toText()`. */
  toString(): string;
  /** The source of a Mermaid flowchart. */
  toMermaid(): string;
  /** A copy for snapshots, in which each `source` has its file and no line. */
  withoutLines(): ContextDescription;
}
