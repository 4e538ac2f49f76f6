/** The bean that each cycle replaces with a value. */
export const REPLACED = 10;

/** Which beans the constructor of bean `index` takes. */
export const needsOf = (index) => (index ? [2, 3, 4].map((by) => Math.floor(index / by)) : []);

function check(holds, fault) {
  if (!holds) throw new Error(`Wrong result: ${fault}`);
}

/**
 * A function that runs one cycle of a generated application and checks it: the number of beans
 * built, the `expected` callbacks, the replacement, and that the beans are new. With `thorough` it
 * checks every injection.
 */
export function checked(app, { thorough = false } = {}) {
  const { classes, counter, cycle, expected = {} } = app;
  const counts = Object.entries(expected);
  const seen = new WeakSet();
  let previous;
  return async () => {
    const value = {};
    const before = counter.built;
    for (const [name] of counts) counter[name] = 0;
    let inspected = false;
    await cycle(value, (get) => {
      check(counter.built - before === classes.length - 1, 'not every bean was built once');
      const consumer = get(REPLACED * 2);
      check((consumer.a.standsFor ?? consumer.a) === value, 'the replacement was not injected');
      check(consumer !== previous, 'a bean was reused');
      previous = consumer;
      if (thorough) checkEveryBean(classes, get, seen);
      inspected = true;
    });
    check(inspected, 'the cycle did not run its body');
    for (const [name, count] of counts) {
      if (counter[name] !== count) check(false, `${counter[name]} of ${count} were ${name}`);
    }
  };
}

function checkEveryBean(classes, get, seen) {
  classes.forEach((type, index) => {
    if (index === REPLACED) return;
    const bean = get(index);
    check(bean instanceof type && !seen.has(bean), `bean ${index} is not a new instance`);
    seen.add(bean);
    const held = [bean.a, bean.b, bean.c];
    const isWired = needsOf(index).every((need, position) => held[position] === get(need));
    check(isWired, `bean ${index} holds the wrong beans`);
  });
}
