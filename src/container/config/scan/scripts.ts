import { tokenize, type Token } from '../../../support/tokens.js';
import { topLevel } from './top-level.js';

const EXPORTS_NO_VALUE = /^export (\{ \}|type |interface |declare )/;
// What compilers write into every file that had an import. The name is blank in bare code.
const MODULE_FLAG = /^exports (, "" , \{ value : (true|! 0) \}|\. __esModule )/;

/** Whether loading code can give a scan nothing: it exports no value, and decorates no import. */
export function isScript(code: string): boolean {
  const tokens = tokenize(code);
  const textAt = (at: number): string => tokens[at]?.text ?? '';
  const ahead = (at: number): string =>
    tokens
      .slice(at, at + 10)
      .map(({ text }) => text)
      .join(' ');
  const exports = tokens.some(({ text }, at) => {
    if (textAt(at - 1) === '.') return text === 'exports' && textAt(at - 2) === 'module';
    if (text === 'export') return !EXPORTS_NO_VALUE.test(ahead(at));
    if (text === 'exports') return !MODULE_FLAG.test(ahead(at));
    // `module` may be handed on, but `require.main === module` only compares it.
    const isCompared = /^[=!]=$/.test(textAt(at - 2) + textAt(at - 1));
    return text === 'module' && !isCompared && !/^[.=!:]$/.test(textAt(at + 1));
  });
  // In CommonJS, `this` is `exports`.
  const usesThis = (): boolean => topLevel(tokens).some((at) => /^this [.[,] /.test(ahead(at)));
  return !exports && !usesThis() && !decoratesImport(tokens);
}

// `Service()(Mailer)` makes a component of a class that another file exports.
function decoratesImport(tokens: readonly Token[]): boolean {
  if (!tokens.some(({ text }) => text === '"beanbed"')) return false;
  return tokens.some(({ text, end }, at) => {
    if (text !== '(' || tokens[end + 1]?.text !== '(') return false;
    const callee = tokens[at - 1]?.text === ')' ? tokens[at - 2] : tokens[at - 1];
    const target = tokens[end + 2]?.text;
    const isOwn = tokens.some(
      (token, index) => token.text === 'class' && tokens[index + 1]?.text === target,
    );
    return /^[A-Z]/.test(callee?.text ?? '') && !isOwn;
  });
}
