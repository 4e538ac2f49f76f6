import {
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  Primary,
  Qualifier,
  Resource,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, startFailure } from '../support.js';

abstract class Store {}
class FileStore extends Store {}
class MemoryStore extends Store {}
@Primary()
class MainStore extends Store {}
@Qualifier('fast')
class CacheStore extends Store {}

describe('choosing among candidates', () => {
  test('a qualifier comes before primary', async () => {
    @Component()
    class User {
      @Autowired() @Qualifier('fast') field!: Store;
      constructor(@Qualifier('fast') readonly argument: Store) {}
    }
    const user = (await start([User, MainStore, CacheStore])).getBean(User);
    expect(user.field).toBeInstanceOf(CacheStore);
    expect(user.argument).toBeInstanceOf(CacheStore);
  });

  test.for(['disk', 'files'])('the name or alias %s serves as a qualifier', async (name) => {
    class User {
      @Qualifier(name) @Autowired() store!: Store;
    }
    const context = await start([User, MainStore, bean(FileStore, { name: ['disk', 'files'] })]);
    expect(context.getBean(User).store).toBeInstanceOf(FileStore);
  });

  test('a qualifier that matches nothing fails, even with one bean of the type', async () => {
    class User {
      @Autowired() @Qualifier('fast') store!: Store;
    }
    const error = await startFailure([User, FileStore]);
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('fast');
    expect(error.message).toContain('fileStore');
  });

  test('a qualifier does not reach a bean of another type', async () => {
    class User {
      @Autowired() @Qualifier('fast') store!: Store;
    }
    expect((await startFailure([User, bean('fast', { value: 1 })])).code).toBe('NO_SUCH_BEAN');
  });

  test('primary decides among beans with one qualifier', async () => {
    class User {
      @Autowired() @Qualifier('fast') store!: Store;
    }
    const context = await start([
      User,
      CacheStore,
      bean(MemoryStore, { qualifier: 'fast', primary: true }),
    ]);
    expect(context.getBean(User).store).toBeInstanceOf(MemoryStore);
  });

  class ByName {
    @Autowired() fileStore!: Store;
  }

  test('primary comes before the name of the field', async () => {
    const context = await start([ByName, FileStore, MainStore]);
    expect(context.getBean(ByName).fileStore).toBeInstanceOf(MainStore);
    expect(context.getBean(Store)).toBeInstanceOf(MainStore);
  });

  test('the name of the field comes last', async () => {
    expect(
      (await start([ByName, MemoryStore, FileStore])).getBean(ByName).fileStore,
    ).toBeInstanceOf(FileStore);
  });

  test('two primaries are ambiguous, whatever the field is called', async () => {
    const error = await startFailure([ByName, MainStore, bean(FileStore, { primary: true })]);
    expect(error.code).toBe('AMBIGUOUS_BEAN');
  });

  test('getBean lists the candidates that it cannot choose between', async () => {
    const context = await start([FileStore, MemoryStore]);
    const error = await failure(() => context.getBean(Store));
    expect(error.code).toBe('AMBIGUOUS_BEAN');
    expect(error.message).toMatch(/fileStore[^]*memoryStore/);
  });

  test('a subclass does not inherit @Primary', async () => {
    class Backup extends MainStore {}
    expect((await start([Backup, MainStore])).getBean(Store)).not.toBeInstanceOf(Backup);
  });

  test('a bean that wraps its own type is given the other one', async () => {
    @Primary()
    @Component()
    class Caching extends Store {
      constructor(readonly inner: Store) {
        super();
      }
    }
    expect((await start([Caching, FileStore])).getBean(Caching).inner).toBeInstanceOf(FileStore);
  });

  test('@Primary and @Qualifier mark @Bean methods too', async () => {
    @Configuration()
    class Config {
      @Bean() @Qualifier('fast') memory(): Store {
        return new MemoryStore();
      }
      @Primary() @Bean() file(): Store {
        return new FileStore();
      }
      @Bean() both(main: Store, @Qualifier('fast') fast: Store) {
        return [main, fast];
      }
    }
    expect((await start([Config])).getBean('both')).toStrictEqual([
      new FileStore(),
      new MemoryStore(),
    ]);
  });
});

describe('@Resource', () => {
  class User {
    @Resource() fileStore!: Store;
  }

  test('takes the bean named as the field, before primary', async () => {
    expect((await start([User, MainStore, FileStore])).getBean(User).fileStore).toBeInstanceOf(
      FileStore,
    );
  });

  test('falls back to the type', async () => {
    expect((await start([User, MemoryStore])).getBean(User).fileStore).toBeInstanceOf(MemoryStore);
  });

  test('needs no type when the name matches', async () => {
    class Untyped {
      @Resource() fileStore: unknown;
    }
    expect((await start([Untyped, FileStore])).getBean(Untyped).fileStore).toBeInstanceOf(
      FileStore,
    );
  });

  test('does not fall back from an explicit name', async () => {
    class Named {
      @Resource('fileStore') store!: Store;
    }
    expect((await start([Named, MainStore, FileStore])).getBean(Named).store).toBeInstanceOf(
      FileStore,
    );
    expect((await startFailure([Named, MainStore])).code).toBe('NO_SUCH_BEAN');
  });
});

describe('autowireCandidate: false', () => {
  @Component({ autowireCandidate: false })
  class Hidden extends Store {}
  class User {
    @Autowired() store!: Store;
  }

  test('keeps a bean out of the choice by type', async () => {
    @Configuration()
    class Config {
      @Bean({ autowireCandidate: false }) spare(): Store {
        return new MemoryStore();
      }
    }
    const context = await start([User, Hidden, Config, FileStore]);
    expect(context.getBean(User).store).toBeInstanceOf(FileStore);
    expect(context.getBean(Store)).toBeInstanceOf(FileStore);
  });

  test('is named in the error when it leaves no candidate', async () => {
    const error = await startFailure([User, Hidden]);
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toMatch(/hidden.*autowireCandidate/);
  });

  test('leaves the bean available by name', async () => {
    class Named {
      @Autowired('hidden') store!: Store;
    }
    const context = await start([Named, Hidden]);
    expect(context.getBean(Named).store).toBe(context.getBean('hidden'));
  });
});

test('a configuration gets the bean of another, ahead of its own product of that type', async () => {
  @Configuration()
  class Caching {
    @Autowired() store!: Store;

    @Bean() cache(): Store {
      return new MemoryStore();
    }
  }
  const context = await start([Caching, FileStore]);
  expect(context.getBean(Caching).store).toBeInstanceOf(FileStore);
});
