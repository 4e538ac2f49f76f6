// The applications of the `workloads` part. Each is written twice, for beanbed and for tsyringe,
// and both have to pass the same checks. What tsyringe lacks is done by hand with its public API.
import { range } from './statistics.mjs';
import { needsOf, REPLACED } from './workload.mjs';
import { write } from './workspace.mjs';

export const SIZE = 300;

const oneIn = (step, offset) => (index) => index % step === offset;
const every = (index) => index !== REPLACED;

/** Each workload's label, and which beans have which feature. */
export const workloads = {
  mixed: {
    label: 'Mixed application',
    field: oneIn(5, 1),
    factory: oneIn(10, 3),
    property: oneIn(10, 7),
    callbacks: oneIn(10, 5),
    profile: oneIn(30, 4),
    advised: oneIn(60, 12),
  },
  ordered: { label: 'In dependency order', ordered: true },
  shuffled: { label: 'In any order, as a scan lists them' },
  callbacks: {
    label: 'Any order, a tenth with init and destroy callbacks',
    callbacks: oneIn(10, 5),
  },
  processor: { label: 'Any order, one bean post-processor', processed: every },
  inline: { label: 'Any order, a replacement class written inside the test', inline: true },
};

const FEATURES = ['field', 'factory', 'property', 'callbacks', 'profile', 'advised', 'processed'];
const lines = (items, line) => items.map(line).join('\n');
const types = (indexes) => indexes.map((index) => `Bean${index}`);
const parameterTypes = (list) => `Reflect.metadata('design:paramtypes', [${list}])`;

// The same order in every run.
function shuffled(items) {
  let seed = 1;
  const keyed = items.map((item) => [(seed = (seed * 48_271) % 2_147_483_647), item]);
  return keyed.sort(([a], [b]) => a - b).map(([, item]) => item);
}

function classSource(name, index, has) {
  const parameters = [...'abc'].slice(0, constructorNeeds(index, has).length);
  if (has.property.includes(index)) parameters.push('limit');
  const fields = parameters.map((field) => `this.${field} = ${field}; `).join('');
  const callbacks = has.callbacks.includes(index)
    ? 'init() { counter.initialised++; } dispose() { counter.destroyed++; }'
    : '';
  return `class ${name} { constructor(${parameters}) { ${fields}counter.built++; } find(id) { return id; } save() {} remove() {} ${callbacks} }`;
}

const constructorNeeds = (index, has) => needsOf(index).slice(0, has.field.includes(index) ? 2 : 3);

function beanbed({ inline }, has, order) {
  const member = (index, name, decorators) =>
    `decorate([${decorators}], Bean${index}.prototype, '${name}');`;
  const component = (name, index, extra) => {
    const parameters = types(constructorNeeds(index, has));
    if (has.property.includes(index)) {
      parameters.push('Number');
      extra.push(`(type) => Value('\${limit${index}}')(type, undefined, 3)`);
    }
    return `Reflect.decorate([${['Component()', ...extra, parameterTypes(parameters)]}], ${name});`;
  };
  const scanned = order.filter((index) => !has.factory.includes(index));
  const config = [
    ...types(scanned),
    ...has.profile.map((index) => `Live${index}`),
    ...(has.factory.length ? ['Factories'] : []),
    ...(has.advised.length ? ['Tracing'] : []),
    ...(has.processed.length ? ['Processor'] : []),
  ];
  return {
    imports: `import { Autowired, Bean, BeanPostProcessor, Component, Configuration, PostConstruct, PreDestroy, Profile, Value } from 'beanbed';
import { Around, Aspect } from 'beanbed/aop';
import { replaceBean, withContext } from 'beanbed/testing';`,
    setup: `function decorate(decorators, target, key) {
  Reflect.decorate(decorators, target, key, Object.getOwnPropertyDescriptor(target, key));
}
${lines(has.field, (i) => member(i, 'c', `Autowired(), Reflect.metadata('design:type', Bean${needsOf(i)[2]})`))}
${lines(has.callbacks, (i) => member(i, 'init', 'PostConstruct()') + member(i, 'dispose', 'PreDestroy()'))}
${lines(scanned, (i) => component(`Bean${i}`, i, has.profile.includes(i) ? [`Profile('test')`] : []))}
${lines(has.profile, (i) => component(`Live${i}`, i, [`Profile('live')`]))}
class Factories { ${lines(has.factory, (i) => `bean${i}(a, b, c) { return new Bean${i}(a, b, c); }`)} }
${lines(has.factory, (i) => `decorate([Bean(), ${parameterTypes(types(needsOf(i)))}, Reflect.metadata('design:returntype', Bean${i})], Factories.prototype, 'bean${i}');`)}
Configuration()(Factories);
class Tracing { trace(call) { counter.advised++; return call.proceed(); } }
${has.advised.length ? `decorate([Around([${types(has.advised)}])], Tracing.prototype, 'trace'); Aspect()(Tracing);` : ''}
class Processor extends BeanPostProcessor { postProcessAfterInitialization(bean) { process(bean); } }
Component()(Processor);
const config = [${config}];`,
    cycle: `await withContext(
    {
      config: [...config],
      ${has.profile.length ? `profiles: ['test'], properties: { ...properties },` : ''}
      fixtures: { replaced: replaceBean(Bean${REPLACED}, ${inline ? '{ class: Fake }' : '{ value }'}) },
    },
    ({ context }) => use((i) => context.getBean(classes[i])),
  );`,
  };
}

function tsyringe({ inline }, has, order) {
  const component = (name, index) => {
    const parameters = types(constructorNeeds(index, has));
    const decorators = ['injectable()'];
    if (has.property.includes(index)) {
      parameters.push('Number');
      decorators.push(`(type) => inject('limit${index}')(type, undefined, 3)`);
    }
    return `Reflect.decorate([${decorators}, ${parameterTypes(parameters)}], ${name});`;
  };
  const made = (i) => `new Bean${i}(${types(needsOf(i)).map((type) => `c.resolve(${type})`)})`;
  const factory = (i, bean) =>
    `child.register(Bean${i}, { useFactory: instanceCachingFactory((c) => ${bean}) });`;
  const after = (i, work) => `child.afterResolution(Bean${i}, (_, bean) => ${work}, ONCE);`;
  const special = [...has.factory, ...has.advised, ...has.profile];
  return {
    imports: `import 'reflect-metadata';
import { container, inject, injectable, instanceCachingFactory } from 'tsyringe';`,
    setup: `${lines(order, (i) => component(`Bean${i}`, i))}
${lines(has.profile, (i) => component(`Live${i}`, i))}
const ONCE = { frequency: 'Once' };
const profiles = ['test'];
const listed = [${types(order)}];
const plain = [${types(order.filter((index) => !special.includes(index)))}];
const processed = [${types(has.processed)}];
const afterEach = (_, bean) => process(bean);
const traced = (bean) => new Proxy(bean, {
  get(target, key) {
    const member = target[key];
    if (typeof member !== 'function') return member;
    return (...args) => (counter.advised++, member.apply(target, args));
  },
});`,
    cycle: `const child = container.createChildContainer();
  for (const type of plain) child.registerSingleton(type);
  for (const key in properties) child.register(key, { useValue: Number(properties[key]) });
  ${lines(has.profile, (i) => `child.registerSingleton(Bean${i}, profiles.includes('live') ? Live${i} : undefined);`)}
  ${lines(has.factory, (i) => factory(i, made(i)))}
  ${lines(has.advised, (i) => factory(i, `traced(${made(i)})`))}
  ${lines(has.field, (i) => after(i, `(bean.c = child.resolve(Bean${needsOf(i)[2]}))`))}
  ${lines(has.callbacks, (i) => after(i, 'bean.init()'))}
  for (const type of processed) child.afterResolution(type, afterEach, ONCE);
  ${inline ? `child.registerSingleton(Bean${REPLACED}, Fake);` : `child.register(Bean${REPLACED}, { useValue: value });`}
  for (const type of listed) child.resolve(type);
  use((i) => child.resolve(classes[i]));
  await child.dispose();`,
  };
}

export const contenders = { beanbed, tsyringe };

/** Writes one workload's application for one contender, a module for `checked()`, and returns its path. */
export function writeApplication(name, contender) {
  const workload = workloads[name];
  const all = range(SIZE);
  const has = Object.fromEntries(
    FEATURES.map((feature) => [feature, all.filter((index) => workload[feature]?.(index))]),
  );
  const order = workload.ordered ? all : shuffled(all);
  const { imports, setup, cycle } = contenders[contender](workload, has, order);
  const expected = {
    initialised: has.callbacks.length,
    destroyed: has.callbacks.length,
    processed: has.processed.length,
    advised: has.advised.length,
  };
  return write(
    `apps/${contender}-${name}.mjs`,
    `${imports}
export const counter = { built: 0, initialised: 0, destroyed: 0, processed: 0, advised: 0 };
export const expected = ${JSON.stringify(expected)};
${lines(all, (i) => classSource(`Bean${i}`, i, has))}
${lines(has.profile, (i) => classSource(`Live${i}`, i, has))}
export const classes = [${types(all)}];
const properties = { ${has.property.map((i) => `limit${i}: '${i}'`)} };
function process(bean) { if (bean.find) counter.processed++; }
${setup}
export async function cycle(value, body) {
  ${workload.inline ? 'class Fake { constructor() { this.standsFor = value; } }' : ''}
  function use(get) {
    for (const i of [${has.advised}]) if (get(i).find(i) !== i) throw new Error('Wrong result of an advised call');
    for (const i of [${has.property.slice(0, 3)}]) if (get(i).limit !== i) throw new Error('Wrong property');
    body(get);
  }
  ${cycle}
}
`,
  );
}
