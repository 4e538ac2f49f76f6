// A callback has no `this`, so its stack frame names no bean. This finds the bean from the callback's source position.
import { classOf, lineageOf } from '../../container/definition/key.js';
import { sourceOf } from '../../support/classes.js';
import { pathOf } from '../../support/host.js';
import { treeOf } from '../../support/syntax-tree.js';
import type { Frame } from '../../support/frames.js';
import type { Inspector, Line } from './inspector.js';
import { functionsOf, hasProxy } from './receivers.js';

interface Span extends Line {
  readonly last: number;
}

const spans = new WeakMap<object, Span | undefined>();

/** Whether a frame's function is written inside a bean's class or, for a plain object, inside one of its methods. */
export function isWrittenInBean(frame: Frame, bean: object, inspector: Inspector): boolean {
  if (hasProxy(bean)) return false;
  const type = classOf(bean);
  const codes = typeof bean === 'function' ? [bean] : type ? lineageOf(type) : functionsOf(bean);
  const line = frame.getEnclosingLineNumber() ?? 0;
  return codes.some((code) => {
    if (!spans.has(code)) spans.set(code, spanOf(code, inspector));
    const span = spans.get(code);
    return (
      !!span &&
      span.line <= line &&
      line <= span.last &&
      span.file === pathOf(frame.getFileName() ?? '')
    );
  });
}

function spanOf(code: object, inspector: Inspector): Span | undefined {
  const at = inspector.lineOf(code);
  if (!at) return undefined;
  const text = sourceOf(code);
  const breaksBefore = (end: number): number => text.slice(0, end).split('\n').length - 1;
  const tree = treeOf(code);
  const members = tree?.type === 'ClassExpression' ? tree.body.body : [];
  const constructor = members.find(
    (it) => it.type === 'MethodDefinition' && it.kind === 'constructor',
  );
  const line = at.line - breaksBefore(constructor?.start ?? 0);
  return { file: pathOf(at.file), line, last: line + breaksBefore(text.length) };
}
