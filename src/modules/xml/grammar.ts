import { didYouMean } from '../../support/errors/suggest.js';
import { attribute, invalid, type Element } from './element.js';

/** An element's allowed attributes (`name`, `name!` if required, `name=a|b` for choices) and children (or `#text`). */
type Rule = readonly [attributes: string, children?: string];

const BOOLEAN = 'true|false';
const DEFAULTABLE = 'true|false|default';
const AUTOWIRE = 'no|byName|byType|constructor|default';
const UTIL = 'util:list util:set util:map util:properties';
const VALUES = `bean ref idref value null list set array map props ${UTIL}`;
const SEQUENCE: Rule = [`value-type merge=${DEFAULTABLE}`, VALUES];
const FILTER: Rule = ['type!=annotation|assignable|regex|aspectj|custom expression!'];

const RULES: Readonly<Record<string, Rule>> = {
  beans: [
    `profile default-lazy-init=${DEFAULTABLE} default-merge=${DEFAULTABLE} default-autowire=${AUTOWIRE} default-autowire-candidates default-init-method default-destroy-method`,
    `bean alias import beans ${UTIL} context:component-scan context:property-placeholder context:annotation-config`,
  ],
  bean: [
    `id name class parent scope abstract=${BOOLEAN} lazy-init=${DEFAULTABLE} autowire=${AUTOWIRE} depends-on autowire-candidate=${DEFAULTABLE} primary=${BOOLEAN} init-method destroy-method factory-method factory-bean`,
    'constructor-arg property lookup-method qualifier aop:scoped-proxy',
  ],
  alias: ['name! alias!'],
  import: ['resource!'],
  description: ['', '#text'],
  'constructor-arg': ['index name type ref value', VALUES],
  property: ['name! ref value', VALUES],
  'lookup-method': ['name! bean'],
  qualifier: ['value!'],
  ref: ['bean!'],
  idref: ['bean!'],
  value: ['type', '#text'],
  null: [''],
  list: SEQUENCE,
  set: SEQUENCE,
  array: SEQUENCE,
  map: [`key-type value-type merge=${DEFAULTABLE}`, 'entry'],
  entry: ['key key-ref value value-ref value-type', `key ${VALUES}`],
  key: ['', VALUES],
  props: [`merge=${DEFAULTABLE}`, 'prop'],
  prop: ['key!', '#text'],
  'util:list': ['id scope value-type', VALUES],
  'util:set': ['id scope value-type', VALUES],
  'util:map': ['id scope key-type value-type', 'entry'],
  'util:properties': [
    `id scope location ignore-resource-not-found=${BOOLEAN} local-override=${BOOLEAN}`,
    'prop',
  ],
  'aop:scoped-proxy': [`proxy-target-class=${BOOLEAN}`],
  'context:annotation-config': [''],
  'context:property-placeholder': [
    `location properties-ref order file-encoding system-properties-mode value-separator trim-values null-value ignore-resource-not-found=${BOOLEAN} ignore-unresolvable=${BOOLEAN} local-override=${BOOLEAN}`,
  ],
  'context:component-scan': [
    `base-package! name-generator resource-pattern use-default-filters=${BOOLEAN} annotation-config=true scoped-proxy=no|interfaces|targetClass`,
    'context:include-filter context:exclude-filter',
  ],
  'context:include-filter': FILTER,
  'context:exclude-filter': FILTER,
};

/** Rejects unsupported elements, attributes and text, even under inactive profiles, so none is silently ignored. */
export function checkGrammar(root: Element): void {
  if (root.name !== 'beans')
    throw invalid(root, `its root is <${root.name}>, but must be Spring's <beans>.`);
  check(root);
}

function check(element: Element): void {
  const [attributes, content = ''] = RULES[element.name]!;
  const allowed = content.split(' ').filter(Boolean);
  checkAttributes(element, attributes);
  const isText = allowed.includes('#text');
  if (!isText && element.text.trim() !== '') {
    const fix = allowed.includes('value')
      ? 'Put it in <value>.'
      : 'Remove it, or make it a comment.';
    throw invalid(element, `<${element.name}> holds text, which means nothing there. ${fix}`);
  }
  for (const child of element.children) {
    if (isText || !(allowed.includes(child.name) || child.name === 'description')) {
      const hint =
        didYouMean(child.name, allowed) ||
        ` It takes ${isText ? 'only text' : allowed.join(', ') || 'no elements'}.`;
      throw invalid(child, `<${child.name}> is not supported in <${element.name}>.${hint}`);
    }
    check(child);
  }
}

function checkAttributes(element: Element, rule: string): void {
  const known: string[] = [];
  for (const [, name, required, choices] of rule.matchAll(/([\w-]+)(!)?(?:=(\S+))?/g)) {
    known.push(name!);
    const value = attribute(element, name!);
    if (value !== undefined && choices && !choices.split('|').includes(value)) {
      throw invalid(
        element,
        `${name}="${value}" is not supported. Use ${choices.replaceAll('|', ', ')}.`,
      );
    }
    if (value === undefined && required) known.push(`!${name}`);
  }
  for (const name of element.attributes.keys()) {
    if (known.includes(name) || (element.name === 'bean' && /^[pc]:/.test(name))) continue;
    const names = known.filter((other) => other[0] !== '!');
    const hint = didYouMean(name, names) || ` It takes ${names.join(', ') || 'none'}.`;
    throw invalid(element, `the attribute "${name}" is not supported on <${element.name}>.${hint}`);
  }
  const missing = known.find((name) => name[0] === '!');
  if (missing)
    throw invalid(element, `<${element.name}> needs the attribute "${missing.slice(1)}".`);
}
