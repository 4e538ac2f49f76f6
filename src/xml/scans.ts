import { messageOf } from '../errors/bean-error.js';
import { displayPath } from '../errors/site.js';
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
} from '../index.js';
import { builtin, resolveFrom, withSlashes } from '../support/host.js';
import type { Catalog } from './catalog.js';
import { lastSegment } from './classes.js';
import { attribute, childrenNamed, flag, invalid, setting, type Element } from './element.js';

type Annotation = Extract<ScanFilter, { annotation: unknown }>['annotation'];

const STEREOTYPES = new Map<string, Annotation>(
  Object.entries({ Component, Configuration, Controller, Repository, Service }),
);

/** The scan that a `<context:component-scan>` declares. */
export function scanFor(catalog: Catalog, element: Element): ConfigSource {
  const packages = catalog.text(element, 'base-package')!;
  const filters = (name: string): ScanFilter[] =>
    childrenNamed(element, name).map((filter) => filterFor(catalog, filter));
  // A path may have spaces in it, which otherwise separate packages.
  const names = packages
    .split(/[,;\n]/)
    .map((name) => name.trim())
    .filter(Boolean);
  return scan({
    basePackages: names
      .flatMap((name) => (isFolder(resolveFrom(element.file, name)) ? name : name.split(/\s+/)))
      .map((name) => folderFor(element, name)),
    resourcePattern: catalog.text(element, 'resource-pattern')?.replace(/\.class$/, '.*'),
    useDefaultFilters: flag(attribute(element, 'use-default-filters')),
    includeFilters: filters('context:include-filter'),
    excludeFilters: filters('context:exclude-filter'),
    lazyInit: flag(setting(element, 'lazy-init')),
    scopedProxy: (attribute(element, 'scoped-proxy') ?? 'no') !== 'no',
  });
}

function folderFor(element: Element, name: string): string {
  const paths = /^\w+(\.\w+)+$/.test(name) ? [name, name.replaceAll('.', '/')] : [name];
  const folders = paths.map((path) => resolveFrom(element.file, path));
  const found = folders.find(isFolder);
  if (found) return found;
  throw invalid(
    element,
    `there is no folder ${displayPath(folders.at(-1)!)} to scan. "base-package" is relative to this file.`,
  );
}

function isFolder(path: string): boolean {
  const { existsSync, statSync } = builtin('fs');
  return existsSync(path) && statSync(path).isDirectory();
}

function filterFor(catalog: Catalog, element: Element): ScanFilter {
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
    case 'regex': {
      const regex = regexFrom(element, expression);
      return { custom: (found) => regex.test(dottedName(element, found)) };
    }
    case 'aspectj': {
      const pattern = expression.replace(/\+$/, '');
      const [full, short] = [
        patternFrom(element, pattern),
        patternFrom(element, lastSegment(pattern)),
      ];
      // The folder of a base class is not known.
      const inherits = ({ baseClasses }: ScannedClass): boolean =>
        pattern !== expression && baseClasses.some(({ name }) => short.test(name));
      return { custom: (found) => full.test(dottedName(element, found)) || inherits(found) };
    }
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

function dottedName({ file }: Element, found: ScannedClass): string {
  const { dirname, relative } = builtin('path');
  const folders = withSlashes(relative(dirname(file), dirname(found.file!))).split('/');
  return [...folders.filter((name) => name !== '' && name !== '..'), found.class.name].join('.');
}

function regexFrom(element: Element, source: string): RegExp {
  try {
    return new RegExp(`^(?:${new RegExp(source).source})$`);
  } catch (error) {
    throw invalid(element, `the expression is malformed: ${messageOf(error)}`);
  }
}

function patternFrom(element: Element, pattern: string): RegExp {
  if (!/^[\p{L}\d_$*-]+(\.\.?[\p{L}\d_$*-]+)*$/u.test(pattern)) {
    throw invalid(
      element,
      'the pattern can only have names, "*", ".", ".." and a final "+". Use a regex filter.',
    );
  }
  const anyFolders = '(?:[^.]+\\.)*';
  const parts: Record<string, string> = { '..': `\\.${anyFolders}`, '.': '\\.', $: '\\$' };
  const source = pattern
    .replace(/^\*\.\./, '')
    .replace(/\.\.|[.$]|\*+/g, (part) => parts[part] ?? '[^.]*');
  return new RegExp(`^${/^\*\.\.|^[^.]*$/.test(pattern) ? anyFolders : ''}${source}$`);
}
