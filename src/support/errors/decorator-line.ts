/** Identifies one use of a decorator: its name, and the class, member or parameter that it is applied to. */
export interface DecoratorPosition {
  readonly name: string;
  readonly owner: string;
  readonly member: string | undefined;
  readonly onParameter: boolean;
  /** The cached result of `checkedLocation`. */
  checked?: string;
}

/**
 * Corrects a legacy decorator's `file:line` by searching the source file. SWC leaves decorators out of its source maps,
 * so the stack trace gives a line of the compiled code.
 */
export function checkedLocation(location: string, position: DecoratorPosition): string {
  return (position.checked ??= locate(location, position));
}

function locate(location: string, position: DecoratorPosition): string {
  const file = location.slice(0, location.lastIndexOf(':'));
  const lines = linesOf(file);
  const reported = Number(location.slice(file.length + 1)) - 1;
  const classes = lines.map((line) => /^(?!\s*(?:\/|\*)).*?\bclass ([\w$]+)/.exec(line)?.[1]);
  const onClass = position.member === undefined && !position.onParameter;
  const around = onClass ? classes.slice(reported) : classes.slice(0, reported + 1).reverse();
  const text = lines[reported] ?? '';
  const isUse = (line: string): boolean => line.includes(`@${position.name}(`);
  // A call without the @ means that a user's own function applies the decorator.
  if (isUse(text) ? around.find(Boolean) === position.owner : text.includes(`${position.name}(`))
    return location;

  const start = classes.indexOf(position.owner);
  if (start < 0 || start !== classes.lastIndexOf(position.owner)) return location;
  const member = (position.member ?? 'constructor').replace(/\W/g, '\\$&');
  const declares = new RegExp(`^\\s*(@.*\\)\\s+)?([a-z]+ )*${member}[!?]?\\s*[:(<=;]`);
  const anchor = onClass ? start : lines.findIndex((line, at) => at > start && declares.test(line));
  if (anchor < 0) return location;
  const found = position.onParameter
    ? lines.findIndex((line, at) => at >= anchor && isUse(line))
    : lines.findLastIndex((line, at) => at <= anchor && isUse(line));
  return found < 0 ? location : `${file}:${found + 1}`;
}

function linesOf(file: string): string[] {
  try {
    return process.getBuiltinModule('fs').readFileSync(file, 'utf8').split('\n');
  } catch {
    return [];
  }
}
