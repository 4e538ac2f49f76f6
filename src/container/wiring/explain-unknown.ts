import { isClass } from '../definition/key.js';
import type { Problem, Row } from '../../support/errors/problem.js';
import type { Edge } from './graph.js';

/** Explains that nothing tells which bean an edge is for. */
export function explainUnknown(edge: Edge, path: Row[]): Problem {
  const { place, type, text } = edge.need;
  const typeName = isClass(type) ? type.name : undefined;
  let key = 'Key';
  if (typeName === 'Array') key = 'allOf(Key)';
  else if (/undefined|forward/.test(text)) key = '() => Key';
  let advice = `Name it with @Autowired(${key}), where Key is a class, a token or a bean name.`;
  if (place.kind === 'lookup') advice = `Name it with @Lookup(${key}).`;
  if (place.kind === 'argument') {
    const onParameter =
      place.member === 'factory' ? '' : `, or name this one with @Autowired(${key})`;
    advice = `List the arguments in inject: [${key}, …]${onParameter}. Use a token for an interface.`;
  }
  if (typeName === 'String' || typeName === 'Number' || typeName === 'Boolean') {
    const passed = edge.from?.singleton === false ? ', or pass it when you ask for the bean' : '';
    advice = `Give it a property with @Value('\${key}'), name a bean with @Autowired(Key) or inject${passed}.`;
  }
  if (text.includes('"import type"'))
    advice +=
      ' If it is a class, import it without "type", and from its own file rather than an index file.';
  else if (text.includes('import cycle'))
    advice += ' Or end the cycle: import the class from its own file rather than an index file.';
  if (edge.need.unlisted) advice = 'Add it to inject, or give the parameter a default value.';
  return {
    code: 'UNKNOWN_TYPE',
    headline: `Cannot tell which bean is meant: ${text}`,
    rows: path,
    advice,
  };
}
