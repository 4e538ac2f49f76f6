import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Site } from '../../support/errors/site.js';
import { parsePath, wantParser, type Path } from './expression-path.js';

/** A `#{…}` in the text of `@Value`. */
export interface Expression extends Path {
  /** The key of a property that is used instead of the expression when set, as in `${key:#{bean.property}}`. */
  readonly overridingProperty: string | undefined;
}

/** A text cut into expressions and the text between them. */
export interface Template {
  readonly parts: readonly (string | Expression)[];
  /** The names of the beans that it reads. */
  readonly beans: readonly string[];
}

const EXPRESSION = /^#\{((?:'[^']*'|"[^"]*"|[^'"{}])*)\}/;

/**
 * The template for a `@Value` or `property()` text, if it contains `#{`. Property values are never passed here. Parsing
 * is deferred until a plan first reads the template, because the parser loads asynchronously.
 */
export function templateOf(text: string, site: () => Site): Template | undefined {
  if (!text.includes('#{')) return undefined;
  wantParser();
  const declared = site();
  let parsed: Template | undefined;
  const template = (): Template => (parsed ??= parseTemplate(text, declared));
  return {
    get parts() {
      return template().parts;
    },
    get beans() {
      return template().beans;
    },
  };
}

function parseTemplate(text: string, site: Site): Template {
  // The text is not shown, as a default in it may be a secret.
  const malformed = (cause: string): BeanError =>
    errorFrom({
      code: 'INVALID_DEFINITION',
      headline: `An expression #{…} in @Value or property() ${cause}.`,
      rows: [{ label: 'declared', text: 'the expression', site }],
    });
  const parts: (string | Expression)[] = [];
  let plain = '';
  // The last two characters of `plain`. Reading them from `plain` would copy that string each time.
  let tail = '';
  let depth = 0;
  for (let position = 0; position < text.length;) {
    const rest = text.slice(position);
    if (rest.startsWith('\\#{')) {
      plain += tail = '#{';
      position += 3;
      if (depth > 0) depth++;
      continue;
    }
    const start = tail.endsWith('\\')
      ? null
      : /^(?:\$\{((?:\\:|[^:${}])+)(?<!\\):)?(?=#\{)/.exec(rest);
    if (!start) {
      if (rest[0] === '{' && (depth > 0 || /(?<!\\)\$$/.test(tail))) depth++;
      else if (rest[0] === '}' && depth > 0) depth--;
      plain += rest[0];
      tail = tail.slice(-1) + rest[0];
      position++;
      continue;
    }
    const [opening, overridingProperty] = start;
    const match = EXPRESSION.exec(rest.slice(opening.length));
    const length = opening.length + (match?.[0].length ?? 0);
    if (depth > 0 || (match && overridingProperty && rest[length] !== '}'))
      throw malformed('is inside a placeholder. It can only be the whole default of an outer one');
    if (match ? match[0].includes('${') : /^#\{[^}]*\$\{/.test(rest))
      throw malformed('holds a placeholder, and a property is never evaluated. Move it outside');
    const path = parsePath(match?.[1] ?? '(');
    if (typeof path === 'string') throw malformed(path);
    if (plain) parts.push(plain);
    parts.push({ ...path, overridingProperty: overridingProperty?.replaceAll('\\:', ':') });
    plain = tail = '';
    position += length + (overridingProperty ? 1 : 0);
  }
  if (plain) parts.push(plain);
  const beans = parts.flatMap((part) => (typeof part === 'string' ? [] : (part.bean ?? [])));
  return { parts, beans: [...new Set(beans)] };
}
