import { messageOf } from '../../support/errors/bean-error.js';
import { displayPath } from '../../support/errors/site.js';
import {
  Component,
  Configuration,
  Controller,
  Repository,
  scan,
  Service,
  type ConfigSource,
  type ScanFilter,
  type ScannedClass,
  type ScanOptions,
} from '../../index.js';
import { isFolder } from '../../support/files.js';
import { resolveFrom } from '../../support/host.js';
import { typePattern } from '../../support/type-pattern.js';
import type { XmlBeanIndex } from './catalog.js';
import { lastSegment } from './classes.js';
import { attribute, childrenNamed, flag, invalid, setting, type Element } from './element.js';

type Annotation = Extract<ScanFilter, { annotation: unknown }>['annotation'];

const STEREOTYPES = new Map<string, Annotation>(
  Object.entries({ Component, Configuration, Controller, Repository, Service }),
);
const SPRINGS_GENERATOR =
  /^(?:org\.springframework\.context\.annotation\.)?(FullyQualified)?AnnotationBeanNameGenerator$/;

/** The scan that a `<context:component-scan>` declares. */
export function scanFor(catalog: XmlBeanIndex, element: Element): ConfigSource {
  const packages = catalog.text(element, 'base-package')!;
  const filters = (name: string): ScanFilter[] =>
    childrenNamed(element, name).map((filter) => filterFor(catalog, filter));
  // A path may have spaces in it, which otherwise separate packages.
  const names = packages
    .split(/[,;\n]/)
    .map((name) => name.trim())
    .filter(Boolean);
  return scan({
    relativeTo: element.file,
    basePackages: names
      .flatMap((name) => (isFolder(resolveFrom(element.file, name)) ? name : name.split(/\s+/)))
      .flatMap((name) => foldersFor(catalog, element, name)),
    resourcePattern: catalog.text(element, 'resource-pattern')?.replace(/\.class$/, '.*'),
    useDefaultFilters: flag(attribute(element, 'use-default-filters')),
    includeFilters: filters('context:include-filter'),
    excludeFilters: filters('context:exclude-filter'),
    nameGenerator: generatorFor(catalog, element),
    lazyInit: flag(setting(element, 'lazy-init')),
    scopedProxy: (attribute(element, 'scoped-proxy') ?? 'no') !== 'no',
  });
}

function generatorFor(catalog: XmlBeanIndex, element: Element): ScanOptions['nameGenerator'] {
  const name = catalog.text(element, 'name-generator');
  if (name === undefined) return undefined;
  const springs = SPRINGS_GENERATOR.exec(name);
  if (springs && catalog.classes.matching(name).length === 0)
    return springs[1] ? (found) => found.name : undefined;
  const type = catalog.classes.get(element, name) as new () => {
    generateBeanName?(found: ScannedClass): string | undefined;
  };
  const generator = new type();
  if (typeof generator.generateBeanName === 'function')
    return (found) => generator.generateBeanName!(found);
  throw invalid(
    element,
    `${type.name} is no name generator. Give it a method generateBeanName(found).`,
  );
}

function foldersFor({ loadContext }: XmlBeanIndex, element: Element, name: string): string[] {
  const paths = /^\w+(\.\w+)+$/.test(name) ? [name, name.replaceAll('.', '/')] : [name];
  const folders = paths.map((path) => resolveFrom(element.file, path));
  const found = folders.find(isFolder);
  if (found) return [found];
  const inRoots = loadContext.roots.map((root) => `${root}/${paths.at(-1)}`).filter(isFolder);
  if (inRoots.length > 0) return inRoots;
  throw invalid(
    element,
    `there is no folder ${displayPath(folders.at(-1)!)} to scan. "base-package" is relative to this file, or to "resourceRoots".`,
  );
}

function filterFor(catalog: XmlBeanIndex, element: Element): ScanFilter {
  const { classes } = catalog;
  const expression = catalog.text(element, 'expression')!;
  switch (attribute(element, 'type')) {
    case 'annotation': {
      const builtIn =
        /^(org\.springframework\.[\w.]+\.)?\w+$/.test(expression) &&
        STEREOTYPES.get(lastSegment(expression));
      return { annotation: builtIn || (classes.entry(element, expression) as Annotation) };
    }
    case 'assignable':
      return { assignable: classes.get(element, expression) };
    case 'regex':
      return { regex: checked(element, expression, (text) => new RegExp(text)) };
    case 'aspectj':
      return { aspectj: checked(element, expression, typePattern) };
    default: {
      const type = classes.get(element, expression) as new () => {
        match?(found: ScannedClass): boolean;
      };
      const filter = new type();
      if (typeof filter.match === 'function') return { custom: (found) => filter.match!(found) };
      throw invalid(element, `${type.name} is no filter. Give it a method match(found).`);
    }
  }
}

// Validates a filter expression before the scan does, so that the error has the XML element's line.
function checked(element: Element, expression: string, parse: (text: string) => unknown): string {
  try {
    parse(expression);
    return expression;
  } catch (error) {
    throw invalid(element, `the expression is malformed: ${messageOf(error)}`);
  }
}
