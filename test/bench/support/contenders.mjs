// Each contender gets a source file with classes of its own, so that none inherits another's
// metadata or inline caches. Decorators are applied as TypeScript's output applies them.
import { range } from './statistics.mjs';
import { needsOf, REPLACED } from './workload.mjs';
import { write } from './workspace.mjs';

const contenders = {
  plain: {
    imports: '',
    cycle: `
      const beans = [];
      for (let i = 0; i < classes.length; i++) {
        beans.push(i === ${REPLACED} ? value : new classes[i](beans[i >> 1], beans[(i / 3) | 0], beans[i >> 2]));
      }
      body((i) => beans[i]);`,
  },
  beanbed: {
    imports: `import { Component } from 'beanbed';`,
    setup: `import { replaceBean, withContext } from 'beanbed/testing';`,
    decorator: 'Component()',
    cycle: `
      await withContext(
        { config: [...classes], fixtures: { replaced: replaceBean(Bean${REPLACED}, { value }) } },
        ({ context }) => body((i) => context.getBean(classes[i])),
      );`,
  },
  tsyringe: {
    imports: `import 'reflect-metadata';
      import { container, injectable } from 'tsyringe';`,
    decorator: 'injectable()',
    cycle: `
      const child = container.createChildContainer();
      for (const type of classes) child.registerSingleton(type);
      child.register(Bean${REPLACED}, { useValue: value });
      for (const type of classes) child.resolve(type);
      body((i) => child.resolve(classes[i]));
      await child.dispose();`,
  },
  awilix: {
    imports: `import { asClass, asValue, createContainer } from 'awilix';`,
    // Its default injection mode. The classic one cannot give a constructor the same bean twice.
    parameters: (needs) => `{ ${needs.map((need, at) => `bean${need}: ${'abc'[at]}`).join(', ')} }`,
    setup: `const names = classes.map((_, i) => 'bean' + i);`,
    cycle: `
      const container = createContainer();
      for (let i = 0; i < classes.length; i++) container.register(names[i], asClass(classes[i]).singleton());
      container.register('bean${REPLACED}', asValue(value));
      for (const name of names) container.resolve(name);
      body((i) => container.resolve(names[i]));
      await container.dispose();`,
  },
  inversify: {
    imports: `import 'reflect-metadata';
      import { Container, injectable } from 'inversify';`,
    decorator: 'injectable()',
    cycle: `
      const container = new Container({ defaultScope: 'Singleton' });
      for (const type of classes) container.bind(type).toSelf();
      container.rebind(Bean${REPLACED}).toConstantValue(value);
      for (const type of classes) container.get(type);
      body((i) => container.get(classes[i]));
      await container.unbindAllAsync();`,
  },
  nest: {
    imports: `import 'reflect-metadata';
      import { Injectable } from '@nestjs/common';`,
    setup: `import { Test } from '@nestjs/testing';`,
    decorator: 'Injectable()',
    cycle: `
      const module = await Test.createTestingModule({ providers: [...classes] })
        .overrideProvider(Bean${REPLACED})
        .useValue(value)
        .compile();
      body((i) => module.get(classes[i]));
      await module.close();`,
  },
};

export const names = Object.keys(contenders);

/** The imports that a contender's classes need. */
export const importsOf = (name) => contenders[name].imports;

/** The source of `size` classes and of the `classes` array that lists them. */
export function classesSource(name, size, members = () => '') {
  const { decorator, parameters = (needs) => [...'abc'].slice(0, needs.length) } = contenders[name];
  const declare = (index) => {
    const needs = needsOf(index);
    const fields = needs.map((_, at) => `this.${'abc'[at]} = ${'abc'[at]}; `).join('');
    const types = needs.map((need) => `Bean${need}`).join(', ');
    return (
      `class Bean${index} { constructor(${parameters(needs)}) { ${fields}counter.built++; }${members(index)} }\n` +
      (decorator
        ? `Reflect.decorate([${decorator}, Reflect.metadata('design:paramtypes', [${types}])], Bean${index});\n`
        : '')
    );
  };
  return `const counter = { built: 0 };
${range(size).map(declare).join('')}
const classes = [${range(size).map((index) => `Bean${index}`)}];`;
}

/** Writes one contender's application, a module for `checked()`, and returns its path. */
export function writeApp(name, size) {
  const { imports, setup = '', cycle } = contenders[name];
  return write(
    `apps/${name}-${size}.mjs`,
    `${imports}
${classesSource(name, size)}
${setup}
export { classes, counter };
export async function cycle(value, body) {${cycle}
}
`,
  );
}
