// Renders a context's description as a text tree or a Mermaid flowchart.
import { count } from '../../support/errors/problem.js';
import type { BeanDescription, ContextDescription } from './description.js';

type Wiring = Pick<ContextDescription, 'profiles' | 'beans' | 'leftOut' | 'ignored' | 'scripts'>;
type Dependency = BeanDescription['dependencies'][number];

// A deeper bean starts a tree of its own, which bounds both the recursion and a line's length.
const MAX_DEPTH = 12;

/** Renders the beans as dependency trees. Each bean is expanded once, and other mentions refer to that place. */
export function renderText({ profiles, ignored = [], scripts = [], ...all }: Wiring): string {
  const beans = all.beans.filter(({ builtIn }) => !builtIn);
  const leftOut = all.leftOut.filter(({ builtIn }) => !builtIn);
  const active =
    profiles.length > 0 ? `active profiles: ${profiles.join(', ')}` : 'no active profiles';
  const lines = [`${count(beans.length, 'bean')} (${active})`, ''];
  const byName = new Map(beans.map((bean) => [bean.name, bean]));
  const states = new Map<BeanDescription, 'open' | 'shown'>();
  const postponed = new Set<BeanDescription>();

  function show(bean: BeanDescription, lead: string, indent: string, depth: number): void {
    const state = states.get(bean);
    if (state) {
      lines.push(`${lead}${bean.name} (${state === 'open' ? 'cycle' : 'see above'})`);
    } else if (depth >= MAX_DEPTH) {
      postponed.add(bean);
      lines.push(`${lead}${bean.name} (see below)`);
    } else {
      states.set(bean, 'open');
      lines.push(lead + summaryOf(bean));
      const branches = bean.dependencies.flatMap((dependency) =>
        (dependency.beans.length > 0
          ? dependency.beans.filter((name) => byName.has(name))
          : [undefined]
        ).map((name) => ({
          dependency,
          target: name === undefined ? undefined : byName.get(name),
        })),
      );
      branches.forEach(({ dependency, target }, index) => {
        const last = index === branches.length - 1;
        const { place, deferred } = dependency;
        const start = `${indent}${last ? '└─' : '├─'} ${place}${deferred ? ` (${deferred})` : ''}: `;
        if (target) show(target, start, indent + (last ? '   ' : '│  '), depth + 1);
        else lines.push(start + withoutBean(dependency, bean));
      });
      states.set(bean, 'shown');
    }
  }

  const used = new Set(beans.flatMap((bean) => bean.dependencies.flatMap(({ beans }) => beans)));
  // Roots come first. The second pass, over all beans, picks up cycles that no root depends on.
  for (const root of [...beans.filter(({ name }) => !used.has(name)), ...beans]) {
    postponed.add(root);
    for (const bean of postponed) if (!states.has(bean)) show(bean, '', '', 0);
    postponed.clear();
  }
  if (leftOut.length > 0) lines.push('', 'Left out');
  for (const { name, reason, source } of leftOut) lines.push(`  ${name}: ${reason}  ${source}`);
  if (ignored.length > 0) lines.push('', 'Ignored in property files');
  for (const { key, reason, source } of ignored) lines.push(`  ${key}: ${reason}  ${source}`);
  if (scripts.length > 0) lines.push('', 'Not run by a scan, as they export nothing');
  for (const path of scripts) lines.push(`  ${path}`);
  return lines.map(onOneLine).join('\n').trimEnd();
}

function summaryOf(bean: BeanDescription): string {
  const { name, aliases, type, origin, created, scope, verdicts, description, source } = bean;
  const notes = [
    ...(type === undefined || origin === `class ${type}` ? [] : [type]),
    origin,
    ...aliases.map((alias) => `alias ${alias}`),
    ...marksOf(bean),
    ...(scope === 'singleton' && !created && !bean.inherited ? ['not created'] : []),
    ...verdicts,
    ...(bean.reason ? [bean.reason] : []),
  ];
  return `${name} [${notes.join(', ')}]${description ? ` "${description}"` : ''}  ${source}`;
}

function marksOf({ scope, lazy, primary, fallback, override }: BeanDescription): string[] {
  const marks = scope === 'singleton' ? [] : [scope];
  if (lazy) marks.push('lazy');
  if (primary) marks.push('primary');
  if (fallback) marks.push('fallback');
  if (override?.automatic) marks.push('autoMock');
  else if (override?.replacedBy !== undefined) marks.push(`replaced by ${override.replacedBy}`);
  return [...marks, ...(override?.spiedBy ?? []).map((fixture) => `spied by ${fixture}`)];
}

function withoutBean({ kind, wants, problem }: Dependency, { scope }: BeanDescription): string {
  if (problem === 'unknown') return scope === 'prototype' ? '(from the caller)' : '(unknown type)';
  if (problem) return `${wants} (${problem})`;
  if (kind === 'property') return wants ? `property ${wants}` : '(a constant)';
  return kind === 'builtin' ? wants : `${wants} (none)`;
}

function onOneLine(line: string): string {
  return line
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (control) =>
      control === '\n' ? '\\n' : `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
    .trimEnd();
}

/** Renders a Mermaid flowchart. Bean names are labels, never node ids, so none is parsed as a keyword. */
export function renderMermaid({ beans }: Wiring): string {
  const ids = new Map(beans.map(({ name }, index) => [name, `b${index}`]));
  const nodes = beans.map((bean, index) => {
    const rows = [bean.name, ...marksOf(bean), ...(bean.inherited ? ['inherited'] : [])];
    return `b${index}["${rows.map(escapeLabel).join('<br>')}"]`;
  });
  const arrows = beans.flatMap(({ dependencies }, index) =>
    dependencies.flatMap((dependency) =>
      dependency.beans.map((name) => `b${index} ${arrowFor(dependency)} ${ids.get(name)}`),
    ),
  );
  return ['flowchart LR', ...new Set([...nodes, ...arrows])].join('\n  ');
}

function arrowFor({ kind, place, deferred }: Dependency): string {
  if (kind === 'owner' || kind === 'dependsOn') return `-.->|${place}|`;
  if (kind === 'lookup') return '-.->|lookup|';
  return deferred ? `-.->|${deferred}|` : '-->';
}

// Mermaid interprets HTML, Markdown and "direction TB" even in quotes, so nearly everything is escaped.
function escapeLabel(text: string): string {
  return text.replace(/[^\p{L}\p{N} ]|(?<=^|direction) /gu, (mark) => `#${mark.codePointAt(0)};`);
}
