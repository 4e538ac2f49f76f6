import { readFileSync } from 'node:fs';
import {
  allOf,
  Autowired,
  Component,
  createContext,
  DependsOn,
  Lazy,
  Lookup,
  Order,
  PostConstruct,
  PreDestroy,
  Primary,
  Profile,
  Scope,
  token,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure } from '../support.js';

interface BeanSpec {
  name: string;
  prototype?: boolean;
  lazy?: boolean;
  profile?: string;
  primary?: boolean;
  order?: number;
  dependsOn?: string[];
  arguments?: string[];
  fields?: string[];
  plugin?: boolean;
  picks?: boolean;
  collects?: boolean;
  lookup?: string;
  initThrows?: boolean;
  destroyThrows?: boolean;
}

interface Case {
  id: string;
  profiles: string[];
  beans: BeanSpec[];
  steps: string[];
  trace?: string[];
  error?: keyof typeof codes;
}

const codes = {
  missing: 'NO_SUCH_BEAN',
  ambiguous: 'AMBIGUOUS_BEAN',
  circular: 'CIRCULAR_DEPENDENCY',
  init: 'CREATION_FAILED',
};

const cases = readFileSync(new URL('fixtures/spring-traces.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line) as Case);

const Plugin = token<{ name: string }>('Plugin');

function generateClass(spec: BeanSpec, trace: string[]) {
  class Generated {
    name = spec.name;
    picked?: { name: string };
    collected?: { name: string }[];

    constructor() {
      trace.push(`new ${spec.name}`);
    }

    init() {
      const picked = spec.picks ? ` picked=${this.picked?.name}` : '';
      const collected = spec.collects
        ? ` collected=${this.collected?.map((p) => p.name).join()}`
        : '';
      trace.push(`init ${spec.name}${picked}${collected}`);
      if (spec.initThrows) throw new Error(`${spec.name} cannot start`);
    }

    stop() {
      trace.push(`destroy ${spec.name}`);
      if (spec.destroyThrows) throw new Error(`${spec.name} cannot stop`);
    }

    lookup(): unknown {
      throw new Error('The body of a lookup method ran');
    }
  }
  return Object.defineProperty(Generated, 'name', { value: spec.name.toUpperCase() });
}

type Generated = ReturnType<typeof generateClass>;

function decorate(spec: BeanSpec, classOf: (name: string) => Generated) {
  const target = classOf(spec.name);
  const field = (decorator: unknown, name: string) =>
    (decorator as PropertyDecorator)(target.prototype, name);
  const method = (decorator: unknown, name: string) => {
    const descriptor = Object.getOwnPropertyDescriptor(target.prototype, name)!;
    const replaced = (decorator as MethodDecorator)(target.prototype, name, descriptor);
    Object.defineProperty(target.prototype, name, replaced ?? descriptor);
  };

  spec.fields?.forEach((name, index) => field(Autowired(classOf(name)), `field${index}`));
  if (spec.picks) field(Autowired(Plugin), 'picked');
  if (spec.collects) field(Autowired(allOf(Plugin)), 'collected');
  if (spec.lookup) method(Lookup(classOf(spec.lookup)), 'lookup');
  method(PostConstruct(), 'init');
  method(PreDestroy(), 'stop');

  if (spec.prototype) Scope('prototype')(target);
  if (spec.lazy) Lazy()(target);
  if (spec.profile) Profile(spec.profile)(target);
  if (spec.primary) Primary()(target);
  if (spec.order !== undefined) Order(spec.order)(target);
  if (spec.dependsOn) DependsOn(...spec.dependsOn)(target);
  Component({
    name: spec.name,
    inject: (spec.arguments ?? []).map(classOf),
    provides: spec.plugin ? [Plugin] : [],
  })(target);
}

function prepare({ beans, profiles }: Case) {
  const trace: string[] = [];
  const classes = new Map(beans.map((spec) => [spec.name, generateClass(spec, trace)]));
  const classOf = (name: string) => classes.get(name)!;
  for (const spec of beans) decorate(spec, classOf);
  const start = () => createContext({ config: [...classes.values()], profiles, env: {} });
  return { trace, classOf, start };
}

const named = (selected: Case[]) => selected.map((each) => [each.id, each] as const);

test('the recording holds 300 cases', () => {
  expect(cases).toHaveLength(300);
});

describe('starts, serves and closes in the order that Spring does', () => {
  test.for(named(cases.filter((each) => !each.error)))('%s', async ([, recorded]) => {
    const { trace, classOf, start } = prepare(recorded);
    const context = await start();
    trace.push('started');

    for (const step of recorded.steps) {
      trace.push(step);
      const [action, name] = step.split(' ') as [string, string];
      const instance = context.getBean(classOf(name));
      expect(instance).toBeInstanceOf(classOf(name));
      if (action === 'lookup') {
        const wanted = recorded.beans.find((spec) => spec.name === name)!.lookup!;
        expect(instance.lookup()).toBeInstanceOf(classOf(wanted));
      }
    }

    trace.push('closing');
    const throwing = recorded.beans.filter(
      (spec) => spec.destroyThrows && recorded.trace!.includes(`destroy ${spec.name}`),
    );
    if (throwing.length === 0) {
      await context.close();
    } else {
      const error = await failure(() => context.close());
      expect(error.code).toBe('DESTROY_FAILED');
      for (const spec of throwing) expect(error.message).toContain(`${spec.name} cannot stop`);
    }
    expect(trace).toEqual(recorded.trace);
  });
});

describe('cleans up after a failed start in the order that Spring does', () => {
  test.for(named(cases.filter((each) => each.error === 'init')))('%s', async ([, recorded]) => {
    const { trace, start } = prepare(recorded);
    const error = await failure(start);
    expect(error.code, error.message).toBe(codes.init);
    expect(trace).toEqual(recorded.trace);
  });
});

describe('refuses the wiring that Spring refuses, before constructing anything', () => {
  test.for(named(cases.filter((each) => !each.trace)))('%s', async ([, recorded]) => {
    const { trace, start } = prepare(recorded);
    const error = await failure(start);
    expect(error.code, error.message).toBe(codes[recorded.error!]);
    expect(trace).toEqual([]);
  });
});
