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
  /** Where it is declared, as `file:line`, or '' if the engine does not tell. */
  readonly source: string;
  /** Whether this context holds its singleton already. */
  readonly created: boolean;
  /** Whether it is a bean of the parent context, or overrides one. */
  readonly inherited: boolean;
  /** Why its conditions let it in. */
  readonly verdicts: readonly string[];
  /** In a slice of a Nest application, why it is built. */
  readonly reason?: string | undefined;
  /** Present on a provider of the framework itself, which the text leaves out. */
  readonly builtIn?: true;
  readonly dependencies: readonly {
    /** Where it is needed, such as `argument 0` or `field mailer`. */
    readonly place: string;
    readonly kind:
      'bean' | 'collection' | 'property' | 'builtin' | 'lookup' | 'dependsOn' | 'owner';
    /** The key that is asked for, or the names of the properties. */
    readonly wants: string;
    /** The names of the beans that meet it. */
    readonly beans: readonly string[];
    readonly optional: boolean;
    readonly deferred: 'lazy' | 'provider' | undefined;
    /** Why no bean meets it. `unknown`: its type was erased, or a caller passes it. */
    readonly problem: 'missing' | 'ambiguous' | 'mismatch' | 'unknown' | undefined;
  }[];
  /** What a test's fixtures did to it. */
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

/** The wiring of a context at one moment. It holds no bean and no property's value. */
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
    /** The key, or the name of a file that a glob passed over. */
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
