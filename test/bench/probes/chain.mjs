// Starts and closes a chain in which each bean takes the one before it.
import { Component } from 'beanbed';
import { withContext } from 'beanbed/testing';

const { depth, reversed } = JSON.parse(process.argv[2]);
const links = [];
let open = 0;
for (let index = 0; index < depth; index++) {
  class Link {
    constructor(previous = { depth: 0 }) {
      this.depth = previous.depth + 1;
      open++;
    }
    [Symbol.dispose]() {
      if (open-- !== this.depth) throw new Error('Closed out of order');
    }
  }
  Reflect.decorate(
    [Component(`link${index}`), Reflect.metadata('design:paramtypes', links.slice(-1))],
    Link,
  );
  links.push(Link);
}

const start = performance.now();
try {
  const reached = await withContext(
    { config: reversed ? links.toReversed() : links, fixtures: { last: links.at(-1) } },
    ({ last }) => last.depth,
  );
  if (reached !== depth || open !== 0) throw new Error('Wrong result');
  console.log(JSON.stringify({ ms: performance.now() - start }));
} catch (error) {
  console.log(JSON.stringify({ error: String(error).split('\n')[0] }));
}
