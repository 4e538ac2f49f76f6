import { didYouMean } from '../../support/errors/suggest.js';
import { bean, type BeanDeclaration, type BeanOptions, type Class, type Key } from '../../index.js';
import type { Callable, Indexable } from '../../support/values.js';
import { injectFor } from './arguments.js';
import { isBuiltIn, optionsForJavaType } from './built-ins.js';
import { isCandidate } from './candidates.js';
import { isBeanType, type XmlBeanIndex } from './catalog.js';
import { lastSegment, memberName } from './classes.js';
import { optionsForUtil } from './collections.js';
import {
  attribute,
  childrenNamed,
  flag,
  invalid,
  namesIn,
  placeOf,
  setting,
  type Element,
} from './element.js';
import { MAX_DEPTH } from './parse.js';
import { injectionsFor, LATE_PROPERTIES } from './properties.js';
import { constructorOf, methodNames, methodOf, recordedType, UNKNOWN } from './reflection.js';
import type { Spec } from './spec.js';
import { dependencyFor, type ValueContext } from './values.js';

const MAX_BEANS = 10_000;
const MAX_VALUES = 100_000;

interface Outer {
  readonly scope: string | undefined;
  readonly depth: number;
}

/** Turns the beans of a catalog into `bean()` declarations. */
export class Declarations {
  readonly all = new Set<BeanDeclaration>();
  private readonly generated = new Map<string, number>();
  private values = 0;

  constructor(private readonly catalog: XmlBeanIndex) {
    for (const [element, names] of catalog.beans) {
      if (attribute(element, 'abstract') === 'true') catalog.classOf(catalog.spec(element));
      else this.declare(element, names.length > 0 ? names : [this.nameFor(element)]);
    }
  }

  // Generates a name for an anonymous or inner bean. Its file and line keep it unique across XML files.
  private nameFor(element: Element): string {
    const base = `${lastSegment(attribute(element, 'class') ?? element.name)}@${placeOf(element)}`;
    const count = this.generated.get(base) ?? 0;
    this.generated.set(base, count + 1);
    return count === 0 ? base : `${base}#${count}`;
  }

  private declare(element: Element, names: readonly string[], outer?: Outer): void {
    const { catalog } = this;
    const depth = outer?.depth ?? 0;
    if (depth > MAX_DEPTH)
      throw invalid(
        element,
        `inner beans nest more than ${MAX_DEPTH} deep, which is the limit. Is one a child of its outer bean?`,
      );
    if (this.all.size >= MAX_BEANS)
      throw invalid(element, `there are more than ${MAX_BEANS} beans, which is the limit.`);
    const spec = element.name === 'bean' ? catalog.spec(element) : undefined;
    const own = spec ? catalog.inherited(spec, 'scope') : catalog.text(element, 'scope');
    const scopeName = (own ?? 'singleton') === 'singleton' ? (outer?.scope ?? own) : own;
    const scope: ValueContext = {
      catalog,
      inner: (inner) => {
        if (attribute(inner, 'abstract') === 'true')
          throw invalid(inner, 'an inner bean cannot be abstract. Move it to the top level.');
        const name = this.nameFor(inner);
        this.declare(inner, [name], { scope: scopeName, depth: depth + 1 });
        return name;
      },
      count: (value) => {
        if (++this.values > MAX_VALUES)
          throw invalid(value, `there are more than ${MAX_VALUES} values, which is the limit.`);
      },
    };
    const [key, options]: [Key | undefined, BeanOptions] = spec
      ? this.recipe(scope, spec)
      : [undefined, optionsForUtil(element, dependencyFor(scope, [element]))];
    this.all.add(
      bean(key ?? names[0]!, {
        ...options,
        name: names,
        provides: catalog.keysOf(element),
        scope: scopeName,
        lazy: outer ? true : flag(setting(element, 'lazy-init')),
        primary: flag(attribute(element, 'primary')),
        autowireCandidate: outer ? false : isCandidate(element),
        dependsOn: element.attributes.has('depends-on')
          ? namesIn(catalog.text(element, 'depends-on')).map((name) =>
              catalog.reference(element, name),
            )
          : undefined,
        proxy: childrenNamed(element, 'aop:scoped-proxy').length > 0 || undefined,
        description: childrenNamed(element, 'description')[0]?.text.trim(),
        source: placeOf(element),
      }),
    );
  }

  private recipe(scope: ValueContext, spec: Spec): [Key | undefined, BeanOptions] {
    const { catalog } = this;
    const { element, args, lookups, qualifiers } = spec;
    const method = catalog.inherited(spec, 'factory-method');
    const isProduct = method !== undefined;
    if (!isProduct && spec.attributeSources.has('factory-bean'))
      throw invalid(element, '"factory-bean" needs a "factory-method".');
    const type = isProduct ? catalog.typeOf(element) : catalog.classOf(spec);
    if (!catalog.classOf(spec) && !spec.attributeSources.has('factory-bean')) {
      throw invalid(
        element,
        '<bean> needs "class", "parent" or "factory-bean". For a template, add abstract="true".',
      );
    }
    // Without a <constructor-arg>, `inject` stays unset so that the class's decorators decide the dependencies.
    const source = isProduct
      ? this.factory(scope, spec, memberName(element, method))
      : (optionsForJavaType(scope, spec, type!) ?? {
          inject:
            args.length > 0
              ? injectFor(scope, spec, constructorOf(type!), `the constructor of ${type!.name}`)
              : isBuiltIn(type!)
                ? []
                : undefined,
        });
    const { late, ...injections } = injectionsFor(scope, spec, type, isProduct);
    if (late) this.all.add(LATE_PROPERTIES);
    const destroyMethod = this.callback(spec, 'destroy-method', type, isProduct);
    const options: BeanOptions = {
      ...source,
      ...injections,
      lookups: Object.fromEntries(lookups.map((lookup) => this.lookup(lookup, type))),
      qualifier:
        qualifiers.length > 0
          ? qualifiers.map((qualifier) => catalog.text(qualifier, 'value')!)
          : undefined,
      initMethod: this.callback(spec, 'init-method', type, isProduct),
      destroyMethod: destroyMethod === '(inferred)' ? undefined : (destroyMethod ?? ''),
    };
    return [type, options];
  }

  private factory(scope: ValueContext, spec: Spec, method: string): BeanOptions {
    const { catalog } = this;
    const { element } = spec;
    const owner = catalog.inherited(spec, 'factory-bean');
    const holder = catalog.factoryOf(spec);
    const signature = holder ? methodOf(holder, method) : UNKNOWN;
    if (owner === undefined) {
      const type = holder as Class;
      const known = methodNames(type, 'static');
      if (!known.includes(method))
        throw invalid(
          element,
          `${type.name} has no static method "${method}".${didYouMean(method, known)}`,
        );
      const inject = injectFor(scope, spec, signature, `${type.name}.${method}()`);
      return {
        inject,
        factory: (...args) => ((holder as Indexable)[method] as Callable).apply(type, args),
      };
    }
    // The factory bean is injected last, as arguments passed when requesting a prototype take the first positions.
    const inject = [
      ...injectFor(scope, spec, signature, `${owner}.${method}()`),
      catalog.reference(element, owner),
    ];
    function factory(...args: unknown[]): unknown {
      const target = args.pop() as Indexable | null;
      const builtIn = typeof target === 'function' && method in Function.prototype;
      const found = builtIn ? undefined : target?.[method];
      if (typeof found === 'function') return Reflect.apply(found, target, args);
      throw invalid(
        element,
        `the bean "${owner}" has no method "${method}". Correct "factory-method".`,
      );
    }
    return { inject, factory };
  }

  private callback(
    spec: Spec,
    name: string,
    type: Class | undefined,
    isProduct: boolean,
  ): string | undefined {
    const holder = spec.attributeSources.get(name);
    const isDefault = holder?.name === 'beans';
    const method = holder && this.catalog.text(holder, isDefault ? `default-${name}` : name);
    if (method === undefined) return undefined;
    const known = type ? methodNames(type, 'instance') : [];
    if (method === '(inferred)' && name === 'destroy-method') {
      return isProduct ? method : ['close', 'shutdown'].find((other) => known.includes(other));
    }
    memberName(holder!, method);
    // `default-init-method` and `default-destroy-method` apply only to beans that have the method.
    return !isDefault || known.includes(method) ? method : undefined;
  }

  private lookup(element: Element, type: Class | undefined): [string, Key] {
    const name = memberName(element, attribute(element, 'name')!);
    const target = this.catalog.text(element, 'bean');
    if (target !== undefined) return [name, this.catalog.reference(element, target)];
    const returned = type && recordedType('returntype', type.prototype as object, name);
    if (isBeanType(returned)) return [name, returned];
    throw invalid(
      element,
      `the return type of ${name}() is not recorded. Add the attribute "bean".`,
    );
  }
}
