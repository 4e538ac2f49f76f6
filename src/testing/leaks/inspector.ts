// What only V8's inspector can tell: #private fields, the targets of proxies, and where a function is written.
// The session is within this thread, opens no port, and is used only once a handle has stayed open.
import type { Runtime, Session } from 'node:inspector';
import { builtin } from '../../support/host.js';
import type { Indexable } from '../../support/values.js';

/** A line of a script as V8 runs it, without source maps, counted from 1. */
export interface Line {
  readonly file: string;
  readonly line: number;
}

interface Properties {
  readonly privateProperties?: Runtime.PropertyDescriptor[];
  readonly internalProperties?: Runtime.InternalPropertyDescriptor[];
}

const BOX = 'beanbed.inspected';
const files = new Map<string, string>();

/** Queries V8's inspector. If that is unavailable, as under Node's permission model, each query finds nothing. */
export class Inspector {
  /** Values pass through this list on their way to the inspector and back. */
  private readonly box: unknown[] = [];
  private session: Session | undefined | null;
  private boxId: string | undefined;

  /** The objects in an object's #private fields, or the target of a proxy. */
  hiddenIn(object: object): unknown[] {
    const { privateProperties = [], internalProperties = [] } = this.propertiesOf(object);
    const targets = internalProperties.filter(({ name }) => name === '[[Target]]');
    const ids = [...privateProperties, ...targets].flatMap(({ value }) => value?.objectId ?? []);
    if (ids.length > 0) this.callOnBox('function (...found) { this.push(...found); }', ids);
    return this.box.splice(0);
  }

  /** Where a function's parameters begin. For a class that is its constructor's, if it has one. */
  lineOf(code: object): Line | undefined {
    const location = this.propertiesOf(code).internalProperties?.find(
      ({ name }) => name === '[[FunctionLocation]]',
    );
    const at = location?.value?.value as { scriptId: string; lineNumber: number } | undefined;
    if (!at) return undefined;
    if (!files.has(at.scriptId)) {
      // Turning the debugger on lists all scripts.
      this.session!.on('Debugger.scriptParsed', ({ params }) =>
        files.set(params.scriptId, params.url),
      );
      for (const step of ['enable', 'disable']) this.post(`Debugger.${step}`);
    }
    return { file: files.get(at.scriptId) ?? '', line: at.lineNumber + 1 };
  }

  close(): void {
    this.session?.disconnect();
  }

  private propertiesOf(object: object): Properties {
    if (!this.connect()) return {};
    this.box.push(object);
    const objectId = this.callOnBox('function () { return this.pop(); }', []);
    return this.post('Runtime.getProperties', { objectId, ownProperties: true });
  }

  private callOnBox(functionDeclaration: string, ids: readonly string[]): string | undefined {
    const params = {
      objectId: this.boxId,
      functionDeclaration,
      arguments: ids.map((objectId) => ({ objectId })),
    };
    return this.post<{ result: Runtime.RemoteObject }>('Runtime.callFunctionOn', params).result
      ?.objectId;
  }

  private connect(): boolean {
    if (this.session !== undefined) return this.session !== null;
    // Under Jest, the inspector sees the global object outside the sandbox.
    const outer = builtin('vm').runInThisContext('globalThis') as Indexable;
    try {
      this.session = new (builtin('inspector').Session)();
      this.session.connect();
      outer[BOX] = this.box;
      const expression = `globalThis[${JSON.stringify(BOX)}]`;
      this.boxId = this.post<{ result: Runtime.RemoteObject }>('Runtime.evaluate', { expression })
        .result?.objectId;
    } catch {
      this.session = null;
    }
    delete outer[BOX];
    return this.session !== null;
  }

  // An inspector session within the same thread calls back synchronously.
  private post<T>(method: string, params: object = {}): Partial<T> {
    let answer: object | undefined;
    this.session!.post(method, params, (_, result) => (answer = result));
    return answer ?? {};
  }
}
