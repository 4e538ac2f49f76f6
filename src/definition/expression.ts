import { BeanError } from '../errors/bean-error.js';

/** A `#{bean.property ?: default}` in the text of `@Value`. */
export interface Expression {
  /** Absent if the expression is a literal alone, as in `#{null}`. */
  readonly bean: string | undefined;
  readonly steps: readonly { readonly key: string; readonly safe: boolean }[];
  readonly fallback: { readonly value: unknown } | undefined;
  /** The property that wins over it, as in `${key:#{bean.property}}`. */
  readonly unless: string | undefined;
}

/** A text cut into expressions and the text between them. */
export interface Template {
  readonly parts: readonly (string | Expression)[];
  /** The names of the beans that it reads. */
  readonly beans: readonly string[];
}

const NAME = String.raw`[\p{L}_$][\p{L}\d_$]*`;
const QUOTED = String.raw`'[^'\\]*'|"[^"\\]*"`;
const LITERAL = String.raw`${QUOTED}|-?\d+(?:\.\d+)?|true|false|null`;
const STEP = String.raw`(\?)?(?:\.(${NAME})|\.?\[(\d+|${QUOTED})\])`;
const EXPRESSION = String.raw`^#\{\s*(?:(?<only>${LITERAL})|@?(?<bean>${NAME}|(?<=@)(?:${QUOTED}))(?<path>(?:${STEP})*)(?:\s*\?[:?]\s*(?<or>${LITERAL}))?)\s*\}`;

/** The expressions of a text that a programmer wrote, if it has any. Properties' values never come here. */
export function parseTemplate(text: string): Template | undefined {
  if (!text.includes('#{')) return undefined;
  const parts: (string | Expression)[] = [];
  let plain = '';
  let depth = 0;
  for (let position = 0; position < text.length;) {
    const rest = text.slice(position);
    if (rest.startsWith('\\#{')) {
      plain += '#{';
      position += 3;
      if (depth > 0) depth++;
      continue;
    }
    const start = plain.endsWith('\\') ? null : /^(?:\$\{([^:${}]+):)?(?=#\{)/.exec(rest);
    if (!start) {
      if (rest[0] === '{' && (depth > 0 || /(?<!\\)\$$/.test(plain.slice(-2)))) depth++;
      else if (rest[0] === '}' && depth > 0) depth--;
      plain += rest[0];
      position++;
      continue;
    }
    const [opening, unless] = start;
    const match = new RegExp(EXPRESSION, 'u').exec(rest.slice(opening.length));
    const length = opening.length + (match?.[0].length ?? 0);
    if (depth > 0 || (match && unless && rest[length] !== '}'))
      throw malformed('is inside a placeholder. It can only be the whole default of an outer one');
    if (match ? match[0].includes('${') : /^#\{[^}]*\$\{/.test(rest))
      throw malformed('holds a placeholder, and a property is never evaluated. Move it outside');
    if (!match)
      throw malformed(
        "is not a path such as #{bean.list[0].name ?: 'default'}. Calls and operators belong in a @Bean method; write \\#{ for the text itself",
      );
    if (plain) parts.push(plain);
    parts.push(expressionOf(match.groups!, unless));
    plain = '';
    position += length + (unless ? 1 : 0);
  }
  if (plain) parts.push(plain);
  const beans = parts.flatMap((part) => (typeof part === 'string' ? [] : (part.bean ?? [])));
  return { parts, beans: [...new Set(beans)] };
}

function expressionOf(
  { only, bean, path = '', or = only }: Record<string, string | undefined>,
  unless: string | undefined,
): Expression {
  const steps = Array.from(path.matchAll(new RegExp(STEP, 'gu')), ([, safe, name, index]) => {
    const key = name ?? unquote(index!);
    if (/^(constructor|prototype|__\w+__)$/.test(key))
      throw malformed(`reads "${key}", which is not allowed. Read a property that holds data`);
    return { key, safe: safe !== undefined };
  });
  const fallback = or === undefined ? undefined : { value: literal(or) };
  return { bean: bean && unquote(bean), steps, fallback, unless };
}

function literal(text: string): unknown {
  if (/^['"]/.test(text)) return unquote(text);
  return /\d/.test(text) ? Number(text) : JSON.parse(text);
}

function unquote(text: string): string {
  return /^['"]/.test(text) ? text.slice(1, -1) : text;
}

// The text is not shown, as a default in it may be a secret. The stack leads to it.
function malformed(cause: string): BeanError {
  return new BeanError(
    'INVALID_DEFINITION',
    `An expression #{…} in @Value or property() ${cause}.`,
  );
}
