import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createContext, type ContextOptions } from 'beanbed';
import { xmlConfig, type XmlOptions } from 'beanbed/xml';
import { afterAll } from '#runner';
import * as classes from './fixtures/xml/classes.js';

const root = mkdtempSync(join(tmpdir(), 'beanbed xml '));
const NAMESPACES = ['p', 'c', 'util', 'context', 'aop']
  .map((prefix) => `xmlns:${prefix}="http://www.springframework.org/schema/${prefix}"`)
  .join(' ');
let folders = 0;

afterAll(() => rmSync(root, { recursive: true }));

/** A bean file whose body starts on line 2. */
export function beans(body: string, attributes = '') {
  return `<beans xmlns="http://www.springframework.org/schema/beans" ${NAMESPACES} ${attributes}>\n${body}\n</beans>`;
}

/** Writes files into a new folder, and gives the path of the first. */
export function write(files: Record<string, string | Buffer>) {
  const folder = join(root, String(folders++));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]!);
}

/** A context of the first of some files, or of one file with this body. */
export function start(
  files: string | Record<string, string | Buffer>,
  { classes: given = classes, types, config = [], ...options }: ContextOptions & XmlOptions = {},
) {
  const path = write(typeof files === 'string' ? { 'beans.xml': beans(files) } : files);
  return createContext({
    ...options,
    config: [xmlConfig(path, { classes: given, types }), config],
  });
}
