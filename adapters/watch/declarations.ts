// Finds the scans, property files, XML files and computed imports that a module declares, without running it.
import { readFileSync } from 'node:fs';
import type { CallExpression, Node } from '@babel/types';
import { fileAt, stemOf } from '../../src/container/config/scan/source-files.js';
import { resolveFrom } from '../../src/support/host.js';
import {
  ANY_DATA,
  ANYTHING,
  dataBelow,
  filesOf,
  importedBy,
  propertyInputs,
  withImports,
  scanned,
  withVariants,
  type Input,
} from './inputs.js';
import { isUnknown, optionsIn, pathsIn, UNKNOWN } from './paths.js';
import { keyOf, Syntax, unwrapped } from './syntax.js';
import { xmlInputs } from './xml.js';

type Reader = (syntax: Syntax, argument: Node | undefined) => Input[];

const readXml: Reader = (syntax, argument) =>
  pathsIn(syntax, argument).flatMap((path) => xmlInputs(syntax.file, path));

const READERS = new Map<string, Reader>([
  ['scan', readScan],
  ['ComponentScan', readScan],
  ['xmlConfig', readXml],
  ['ImportResource', readXml],
  ['PropertySource', (syntax, argument) => propertiesIn(syntax, argument, syntax.file)],
  ['messageSource', readMessages],
]);

const OPTIONS = new Map<string, Reader>([
  ['propertyFiles', (syntax, value) => propertiesIn(syntax, value, undefined)],
  ['resourceRoots', (syntax, value) => pathsIn(syntax, value).flatMap(readRoot)],
]);

/** A cheap check before parsing: whether the code has a name such as `scan`, or a computed `import()`. */
export function mayDeclare(code: string): boolean {
  const words = [...READERS.keys(), ...OPTIONS.keys()];
  return (
    words.some((word) => code.includes(word)) ||
    /\bimport\s*\((?!\s*(['"])[^'"]*\1\s*[,)])/.test(code)
  );
}

/** Parses a file, or returns `undefined` if it has a syntax error. */
export function syntaxOf(file: string, code: string): Syntax | undefined {
  try {
    return new Syntax(file, code);
  } catch {
    return undefined;
  }
}

/** The inputs that a file declares. A file that cannot be analysed is assumed to read anything. */
export function declaredIn(syntax: Syntax | undefined): Input[] {
  try {
    return syntax ? syntax.nodes.flatMap((node) => inputsAt(syntax, node)) : [ANYTHING];
  } catch {
    // A malformed path is for the test to report, so the test has to run.
    return [ANYTHING];
  }
}

function inputsAt(syntax: Syntax, node: Node): Input[] {
  const parent = syntax.parentOf(node);
  const readOption = OPTIONS.get(keyOf(node) ?? '');
  if (readOption) {
    if (node.type === 'ObjectProperty' && parent?.type === 'ObjectExpression')
      return readOption(syntax, node.value);
    const isSet = parent?.type === 'AssignmentExpression' && parent.left === node;
    if (isSet) return readOption(syntax, parent.right);
    if (node.type === 'ObjectMethod' || keyOf(parent!) === 'push')
      return readOption(syntax, undefined);
  }
  if (node.type === 'ImportExpression' && node.source.type !== 'StringLiteral')
    return pathsIn(syntax, node.source).flatMap((path) => importedBy(syntax.file, path));
  if (node.type === 'CallExpression') return readCall(syntax, node);
  return isUntraceableReference(syntax, node) ? [ANYTHING] : [];
}

function readCall(syntax: Syntax, { callee, arguments: [argument] }: CallExpression): Input[] {
  if (
    callee.type === 'MemberExpression' &&
    callee.object.type === 'MetaProperty' &&
    keyOf(callee) === 'glob'
  )
    return readGlobs(syntax, argument);
  const origin = syntax.originOf(callee);
  const inputs = (origin && READERS.get(origin.name)?.(syntax, argument)) ?? [];
  // Any imported `scan` counts, as a user's module may re-export beanbed's. RxJS's operator is the exception.
  const isForeign = origin?.name === 'scan' && /^rxjs\b/.test(origin.source);
  return isForeign ? [] : inputs;
}

// Detects `folders.map(scan)`, `export { scan as find }` and the like, where the calls cannot be traced.
function isUntraceableReference(syntax: Syntax, node: Node): boolean {
  const parent = syntax.parentOf(node)!;
  if (node.type === 'ExportSpecifier') {
    const isRenamed = node.exported.type !== 'Identifier' || node.exported.name !== node.local.name;
    return isRenamed && READERS.has(node.local.name);
  }
  const isValue =
    node.type === 'MemberExpression' ||
    (node.type === 'Identifier' && !syntax.isKey(node) && !syntax.binds(node));
  if (!isValue || /^(ExportSpecifier|SequenceExpression|TSTypeQuery)$/.test(parent.type))
    return false;
  if ('callee' in parent && parent.callee === node) return false;
  const origin = syntax.originOf(node);
  return origin !== undefined && /^beanbed(\/|$)/.test(origin.source) && READERS.has(origin.name);
}

function variantsIn(syntax: Syntax, node: Node | undefined, base: string | undefined): Input[] {
  return pathsIn(syntax, node).map((path) => withVariants(base, path));
}

function propertiesIn(syntax: Syntax, node: Node | undefined, base: string | undefined): Input[] {
  return pathsIn(syntax, node).flatMap((path) => propertyInputs(base, path));
}

// `classpath:` may refer to any file under a resource root, and an XML file there may scan any folder.
function readRoot(path: string): Input[] {
  if (isUnknown(path)) return [ANYTHING];
  const input = dataBelow(resolveFrom(undefined, path));
  return filesOf(input).some((file) => /\.xml$/i.test(file)) ? [ANYTHING] : withImports(input);
}

function readMessages(syntax: Syntax, argument: Node | undefined): Input[] {
  const options = argument ? optionsIn(syntax, argument) : new Map<string, Node>();
  if (!options || options === UNKNOWN) return [ANY_DATA];
  return options.has('basename')
    ? variantsIn(syntax, options.get('basename'), syntax.file)
    : [withVariants(syntax.file, 'messages')];
}

function readGlobs(syntax: Syntax, argument: Node | undefined): Input[] {
  return pathsIn(syntax, argument)
    .filter((glob) => !glob.startsWith('!'))
    .map((glob) =>
      glob.startsWith('.')
        ? scanned(syntax.file, glob.replace(/[^/]*([*?{[(].*)?$/s, ''))
        : ANYTHING,
    );
}

function readScan(syntax: Syntax, argument: Node | undefined): Input[] {
  const options = argument
    ? (optionsIn(syntax, argument) ?? new Map([['basePackages', argument]]))
    : new Map<string, Node>();
  if (options === UNKNOWN) return [ANYTHING];
  const [packages, classes, relativeTo] = ['basePackages', 'basePackageClasses', 'relativeTo'].map(
    (name) => options.get(name),
  );
  const bases = relativeTo ? pathsIn(syntax, relativeTo) : [syntax.file];
  // The `modules` option holds ordinary imports, which the runner already tracks.
  const byDefault = classes || options.has('modules') ? [] : ['.'];
  const folders = packages ? pathsIn(syntax, packages) : byDefault;
  const list = classes && unwrapped(classes);
  const types = list?.type === 'ArrayExpression' ? list.elements : list ? [list] : [];
  return [
    ...bases.flatMap((base) => folders.map((folder) => scanned(base, folder))),
    ...types.map((type) => scanned((type && fileOfClass(syntax, type)) ?? UNKNOWN, '.')),
  ];
}

function fileOfClass(syntax: Syntax, type: Node): string | undefined {
  const declares = (within: Syntax | undefined, name: string): boolean =>
    within?.nodes.some((node) => node.type === 'ClassDeclaration' && node.id?.name === name) ??
    false;
  const origin = syntax.originOf(type);
  if (!origin)
    return type.type === 'Identifier' && declares(syntax, type.name) ? syntax.file : undefined;
  if (!origin.source.startsWith('.')) return undefined;
  const path = fileAt(stemOf(resolveFrom(syntax.file, origin.source)))?.path;
  return path && declares(syntaxOf(path, readFileSync(path, 'utf8')), origin.name)
    ? path
    : undefined;
}
