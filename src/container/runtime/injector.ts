import type { Injection, Member } from '../definition/definition.js';
import { isClass } from '../definition/key.js';
import { bind } from '../environment/binding/bind.js';
import { convert, isConvertible } from '../environment/convert.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { messageOf, type BeanError } from '../../support/errors/bean-error.js';
import { isRecord } from '../../support/errors/options.js';
import { combineErrors, count } from '../../support/errors/problem.js';
import { Run, type Routine } from '../../support/routine.js';
import { isObject, type Indexable } from '../../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Edge } from '../wiring/graph.js';
import type { Calls } from './calls.js';
import { andThen, type Job, type Pending, type Resolving } from './job.js';
import { invoke, read } from './members.js';
import type { HookCall, Hooks, Processors } from './processors.js';
import type { Reporter } from './reporter.js';

interface Parts {
  readonly environment: StandardEnvironment;
  readonly calls: Calls;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly processors: Processors;
}

const isVeto = (answer: unknown): boolean => answer === false;
const labelOf = (key: PropertyKey): string => `the injection of ${String(key)}`;

/** Sets the fields of a new instance, and calls its injected methods. */
export class Injector {
  constructor(private readonly parts: Parts) {}

  inject(job: Job, hooks: Hooks | undefined): Pending {
    const isEdited =
      hooks?.postProcessAfterInstantiation.length || hooks?.postProcessProperties.length;
    return isEdited
      ? this.injectWithHooks(job, hooks)
      : this.injectFrom(job, job.members!.injections, 0);
  }

  /** Sets the fields of a `@ConfigurationProperties` bean. */
  *bindProperties(job: Job): Routine {
    const { calls, environment, reporter } = this.parts;
    const { made: instance, step } = job;
    const { name, binding } = step.node.definition;
    const pending = calls.attempt(job, 'the binding of its properties', () => {
      if (!isObject(instance))
        throw new TypeError('The bean is not an object, so it has no fields to set');
      const run = new Run<BeanError[]>().start(bind(binding!, environment, instance));
      return run.state === 'running' ? run.promise() : run.result();
    });
    if (pending) yield pending;
    const faults = job.answer as BeanError[];
    if (faults.length === 0) return;
    const { message } = reporter.error({
      code: 'INVALID_PROPERTY',
      headline: `The properties under "${binding!.prefix}" do not fit ${name}: ${count(faults.length, 'problem')}`,
      rows: [beanRow('declared', step.node)],
    });
    throw combineErrors(message, faults);
  }

  private injectFrom(job: Job, injections: readonly Injection<Edge>[], index: number): Pending {
    if (index === injections.length) return undefined;
    const { resolver, calls } = this.parts;
    const { kind, member, needs } = injections[index]!;
    const values: unknown[] = [];
    const next = (): Pending => this.injectFrom(job, injections, index + 1);
    const hand = (): Pending => {
      job.task.step = job.step;
      const calling =
        kind === 'method'
          ? calls.attempt(job, labelOf(member.key), () => invoke(job.instance, member, values))
          : this.assign(job, member, values[0], needs[0]);
      return calling ? andThen(calling, next) : next();
    };
    const pending = resolver.satisfyAll(job.task, needs, job.step, values);
    return pending ? andThen(pending, hand) : hand();
  }

  private *injectWithHooks(job: Job, hooks: Hooks): Routine {
    const { postProcessAfterInstantiation: vetoes, postProcessProperties: editors } = hooks;
    if (yield this.parts.processors.answers(job, vetoes, job.instance, isVeto)) return;
    let { injections } = job.members!;
    if (editors.length > 0) {
      yield this.injectEdited(
        job,
        injections.filter(({ kind }) => kind === 'field'),
        editors,
      );
      injections = injections.filter(({ kind }) => kind === 'method');
    }
    const pending = this.injectFrom(job, injections, 0);
    if (pending) yield pending;
  }

  /** Resolves the fields' values, passes them through `postProcessProperties`, and assigns the result. */
  private *injectEdited(
    job: Job,
    fields: Injection<Edge>[],
    editors: readonly HookCall[],
  ): Routine {
    const { resolver, processors } = this.parts;
    const { task, step, instance } = job;
    const edges = fields.map(({ needs }) => needs[0]!);
    const values: unknown[] = [];
    const gathering = resolver.satisfyAll(task, edges, step, values);
    if (gathering) yield gathering;
    task.step = step;
    let properties: Indexable = Object.fromEntries(
      fields.map(({ member }, index) => [member.key, values[index]]),
    );
    for (const editor of editors) {
      const pending = processors.call(job, editor, properties, instance);
      if (pending) yield pending;
      if (isRecord(job.answer)) properties = job.answer;
    }
    for (const key of Reflect.ownKeys(properties)) {
      const field = fields.find(({ member }) => member.key === key);
      this.assign(job, field?.member ?? { key }, properties[key], field?.needs[0]);
    }
  }

  /** Assigns a field. An optional field whose dependency is missing keeps its initial value. */
  private assign({ instance, step }: Job, member: Member, value: unknown, edge?: Edge): undefined {
    try {
      if (edge?.need.optional && keepsOwnValue(edge, value, instance, member)) return;
      if (edge?.need.kind === 'property' && typeof value === 'string')
        value = this.likeDefault(value, edge, instance, member);
      if (member.access?.set) member.access.set(instance, value);
      else (instance as Indexable)[member.key] = value;
    } catch (error) {
      throw this.parts.reporter.creationFailed(step, labelOf(member.key), error);
    }
  }

  // With no declared type, convert to the type of the field's initial value: `port = 3000` implies a number.
  private likeDefault(text: string, edge: Edge, instance: unknown, member: Member): unknown {
    const { type } = edge.need;
    if (isClass(type) && type.name !== 'Object') return text;
    const like = (read(instance, member) as object | undefined)?.constructor;
    if (!isConvertible(like)) return text;
    try {
      return convert(text, like, () => `The value of ${edge.need.text}`);
    } catch (error) {
      const rows = pathRows(edge, undefined);
      const headline = messageOf(error);
      throw this.parts.reporter.explained({ code: 'INVALID_PROPERTY', headline, rows });
    }
  }
}

function keepsOwnValue(edge: Edge, value: unknown, instance: unknown, member: Member): boolean {
  const { need, targets } = edge;
  const isCollection = (need.kind === 'all' || need.kind === 'map') && !need.deferred;
  if (value === undefined) return true;
  return isCollection && targets.length === 0 && read(instance, member) !== undefined;
}
