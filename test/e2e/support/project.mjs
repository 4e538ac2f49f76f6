import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { root } from '../../../scripts/entries.mjs';
import { run } from './command.mjs';
import { NODE_24, tools } from './tools.mjs';

const fixtures = join(root, 'test/e2e/fixtures');

/** A consumer's folder, with the packages that it can import. */
export class Project {
  constructor(folder, modules = join(folder, 'node_modules')) {
    this.folder = folder;
    this.modules = modules;
    this.node = this.has(NODE_24) ? join(modules, NODE_24, 'bin/node') : process.execPath;
  }

  /** Installs a consumer's tools, and beanbed from `source`. */
  static async install(folder, name, source) {
    const project = new Project(folder);
    for (const stale of ['node_modules/beanbed', 'package-lock.json']) {
      rmSync(join(folder, stale), { recursive: true, force: true });
    }
    project.write({ 'package.json': { private: true, devDependencies: tools[name] } });
    await run(folder, ['npm', 'install', '-D', '--no-audit', '--prefer-offline', source]);
    return new Project(folder);
  }

  has(name) {
    return existsSync(join(this.modules, name));
  }

  /** An empty package inside this one, which shares its installation. */
  variant(name, type = 'module') {
    const variant = new Project(join(this.folder, name.replace(/\W+/g, '-')), this.modules);
    rmSync(variant.folder, { recursive: true, force: true });
    return variant.write({ 'package.json': { private: true, type } });
  }

  copy(fixture, to = '.') {
    cpSync(resolve(fixtures, fixture), join(this.folder, to), { recursive: true });
    return this;
  }

  /** Writes files by name. Whatever is not text is written as JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content, null, 2));
    }
    return this;
  }

  /** Runs an installed script, such as `typescript/bin/tsc`, which has to succeed. */
  tool(script, ...args) {
    return run(this.folder, [this.node, join(this.modules, script), ...args]);
  }
}
