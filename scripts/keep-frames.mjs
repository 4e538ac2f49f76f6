// A function that passes itself to a call asks where it was called from. JavaScriptCore, and so Bun,
// drops its frame if that call is a tail call, so this plugin makes each such call an argument.

// Parsing every file would double the time of the build.
const MAY_ASK = /\/(site|apply|components|scan)\.js'/;
const PASSES_TAIL = /^(ConditionalExpression|LogicalExpression|Parenthesized|TSAs|TSNonNull)/;

function tailCallsIn(node, name, isTail) {
  const isFunction = /Function(Declaration|Expression)$/.test(node.type);
  const own = isFunction ? (node.id?.name ?? name.next) : name.own;
  const next = node.type === 'VariableDeclarator' ? node.id.name : node.key?.name;
  if (isTail && own && node.type === 'CallExpression')
    if (node.arguments.some((argument) => argument.name === own)) return [node];
  return Object.entries(node).flatMap(([key, children]) => {
    const staysTail =
      node.type === 'ReturnStatement' ||
      (node.type === 'ArrowFunctionExpression' && key === 'body') ||
      (isTail && PASSES_TAIL.test(node.type));
    return [children]
      .flat()
      .filter((child) => typeof child?.type === 'string')
      .flatMap((child) => tailCallsIn(child, { own, next }, staysTail));
  });
}

/** The Rolldown plugin. */
export const keepFrames = {
  name: 'keep-frames',
  transform(code, id) {
    if (!id.endsWith('.ts') || !MAY_ASK.test(code)) return undefined;
    const calls = tailCallsIn(this.parse(code, { lang: 'ts' }), {}, false);
    return calls
      .sort((a, b) => b.start - a.start)
      .reduce(
        (text, { start, end }) =>
          `${text.slice(0, start)}((result) => result)(${text.slice(start, end)})${text.slice(end)}`,
        code,
      );
  },
};
