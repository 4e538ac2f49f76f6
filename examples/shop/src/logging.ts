import { Bean, Component, Configuration, InjectionPoint, Scope } from 'beanbed';

/** Everything that the shop has logged, oldest first. */
@Component()
export class Journal {
  readonly lines: string[] = [];
}

/** Writes to the journal under one name. */
export class Logger {
  constructor(
    readonly name: string,
    private readonly journal: Journal,
  ) {}

  info(message: string): void {
    this.journal.lines.push(`${this.name}: ${message}`);
  }
}

/** Gives each bean that asks for a `Logger` its own, named after its class. */
@Configuration()
export class LoggingConfig {
  @Bean()
  @Scope('prototype')
  logger(point: InjectionPoint, journal: Journal): Logger {
    return new Logger(point.declaringClass?.name ?? point.beanName, journal);
  }
}
