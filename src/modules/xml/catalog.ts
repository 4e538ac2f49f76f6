import { didYouMean } from '../../support/errors/suggest.js';
import type { Class, Key } from '../../index.js';
import type { Classes } from './classes.js';
import { at, attribute, invalid, placeOf, type Element } from './element.js';
import { MAX_DEPTH } from './parse.js';
import type { Prop } from './property-lists.js';
import { recordedType, shapeOf, type Shape } from './reflection.js';
import { namesOf, specOf, type Spec } from './spec.js';

/** A class or a token. */
export type TypeKey = Exclude<Key, string>;

/** What XML bean definitions need from the context that loads them. */
export interface LoadContext {
  /** Fills in placeholders. */
  resolve(text: string): string;
  /** The `resourceRoots` folders, which serve as the classpath. */
  readonly roots: readonly string[];
  /** The properties loaded from the `location` of each `<util:properties>`. */
  readonly loadedProperties: ReadonlyMap<Element, readonly Prop[]>;
}

/** An index of the top-level beans in the XML files, which resolves their names, parents and types. */
export class XmlBeanIndex {
  /** The bean elements in order, each with its name and aliases. An anonymous bean has an empty list. */
  readonly beans = new Map<Element, string[]>();
  /** The `<alias>` elements for beans that are declared outside these files, with that bean's name. */
  readonly foreignAliases: (readonly [element: Element, target: string, alias: string])[] = [];
  private readonly named = new Map<string, Element>();
  private readonly specs = new Map<Element, Spec>();
  private readonly shapes = new Map<Class, Shape>();

  constructor(
    elements: readonly Element[],
    readonly classes: Classes,
    private readonly types: ReadonlyMap<string, readonly TypeKey[]>,
    readonly loadContext: LoadContext,
  ) {
    for (const element of elements) if (/^(bean$|util:)/.test(element.name)) this.add(element);
    this.addAliases(elements.filter(({ name }) => name === 'alias'));
  }

  /** An attribute with its placeholders filled in. */
  text(element: Element, name: string): string | undefined {
    const text = attribute(element, name);
    if (!text?.includes('${')) return text;
    const filled = at(element, () => this.loadContext.resolve(text)).trim();
    if (filled !== '') return filled;
    throw invalid(element, `${name}="${text}" comes out empty. Give the property a value.`);
  }

  /** A bean's own or inherited attribute, with its placeholders filled in. */
  inherited({ attributeSources }: Spec, name: string): string | undefined {
    const holder = attributeSources.get(name);
    return holder && this.text(holder, name);
  }

  find(name: string): Element | undefined {
    return this.named.get(name);
  }

  /** Returns a referenced bean's name unchanged, but throws if that bean is abstract. */
  reference(element: Element, name: string): string {
    const target = this.find(name);
    if (!target || attribute(target, 'abstract') !== 'true') return name;
    throw invalid(
      element,
      `"${name}" is abstract, so it is only a template. Refer to a child of it.`,
    );
  }

  spec(element: Element, trail: readonly Element[] = []): Spec {
    let spec = this.specs.get(element);
    if (spec) return spec;
    const name = this.text(element, 'parent');
    const parent = name === undefined ? undefined : this.find(name);
    if (name !== undefined && parent?.name !== 'bean') {
      throw invalid(
        element,
        `there is no parent "${name}".${didYouMean(name, this.named.keys())} It must be a <bean> in the same files.`,
      );
    }
    if (trail.includes(element))
      throw invalid(
        element,
        `the bean is its own ancestor, through "${name}". Remove one "parent".`,
      );
    if (trail.length > MAX_DEPTH)
      throw invalid(element, `parents nest more than ${MAX_DEPTH} deep, which is the limit.`);
    spec = specOf(element, parent && this.spec(parent, [...trail, element]));
    this.specs.set(element, spec);
    return spec;
  }

  /** The class that the `class` attribute names. */
  classOf(spec: Spec): Class | undefined {
    const name = this.inherited(spec, 'class');
    return name === undefined
      ? undefined
      : this.classes.get(spec.attributeSources.get('class')!, name);
  }

  /** The writable properties of a class. Cached, as many beans may share the class. */
  shapeOf(type: Class): Shape {
    if (!this.shapes.has(type)) this.shapes.set(type, shapeOf(type));
    return this.shapes.get(type)!;
  }

  /** The extra classes and tokens that the `types` option registers a bean under. */
  keysOf(element: Element): TypeKey[] {
    return (this.beans.get(element) ?? namesOf(element)).flatMap(
      (name) => this.types.get(name) ?? [],
    );
  }

  /** The class or prototype that has a bean's factory method, if that is known. */
  factoryOf(spec: Spec, depth = 0): object | undefined {
    const owner = this.inherited(spec, 'factory-bean');
    return owner === undefined
      ? this.classOf(spec)
      : (this.typeOf(this.find(owner), depth + 1)?.prototype as object | undefined);
  }

  /** The class of a bean, if that is known before it is built. */
  typeOf(element: Element | undefined, depth = 0): Class | undefined {
    if (element?.name !== 'bean' || depth > MAX_DEPTH) return undefined;
    const spec = this.spec(element);
    const method = this.inherited(spec, 'factory-method');
    if (method === undefined) {
      const type = this.classOf(spec);
      if (!type || !('objectType' in type)) return type;
      return typeof type.objectType === 'function' ? (type.objectType as Class) : undefined;
    }
    const given = this.keysOf(element).find((key) => typeof key === 'function');
    const factory = this.factoryOf(spec, depth);
    const recorded = factory && recordedType('returntype', factory, method);
    return (given as Class | undefined) ?? (isBeanType(recorded) ? recorded : undefined);
  }

  // As in Spring, a name is unique within one <beans>, and a later <beans> overrides it.
  private add(element: Element): void {
    const names = namesOf(element);
    for (const name of names) {
      const other = this.find(name);
      if (!other) continue;
      const [otherName, ...aliases] = this.beans.get(other)!;
      if (other.parent === element.parent || name !== otherName || name !== names[0])
        throw taken(element, name, other);
      this.beans.delete(other);
      aliases.forEach((alias) => this.named.delete(alias));
      names.push(...aliases.filter((alias) => !names.includes(alias)));
    }
    this.beans.set(element, names);
    for (const name of names) this.named.set(name, element);
  }

  private addAliases(elements: readonly Element[]): void {
    const targets = new Map(
      elements.map((element) => [this.text(element, 'alias')!, this.text(element, 'name')!]),
    );
    for (const element of elements) {
      const alias = this.text(element, 'alias')!;
      let name = this.text(element, 'name')!;
      if (name === alias) continue;
      for (
        const seen = new Set<string>();
        !this.find(name) && targets.has(name);
        name = targets.get(name)!
      ) {
        if (seen.has(name))
          throw invalid(element, `the alias "${alias}" leads in a circle. Point it at a bean.`);
        seen.add(name);
      }
      const target = this.find(name);
      const other = this.find(alias);
      if (other && other !== target) throw taken(element, alias, other);
      if (!target) this.foreignAliases.push([element, name, alias]);
      else if (!other) {
        this.beans.get(target)!.push(alias);
        this.named.set(alias, target);
      }
    }
  }
}

/** Whether a type can be injected as a bean, unlike value and collection types such as `String` or `Array`. */
export function isBeanType(type: Class | undefined): type is Class {
  return (
    type !== undefined && !/^(String|Number|Boolean|BigInt|Array|Set|Map|Date|URL)$/.test(type.name)
  );
}

function taken(element: Element, name: string, other: Element): Error {
  return invalid(element, `the name "${name}" is already used at ${placeOf(other)}. Rename one.`);
}
