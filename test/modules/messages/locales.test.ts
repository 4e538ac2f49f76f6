import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext } from 'beanbed';
import { MessageSource, messageSource } from 'beanbed/messages';
import { expect, onTestFinished, test } from 'vitest';

test.for([
  ['zh-Hant', 'zh zh_TW', 'zh_TW'],
  ['zh-Hant', 'zh_Hant zh_TW', 'zh_Hant'],
  ['zh-Hans', 'zh zh_CN zh_TW', 'zh_CN'],
  ['zh-Hant-HK', 'zh zh_TW', 'zh'],
  ['zh', 'zh zh_CN', 'zh'],
  ['nb-NO', 'nb no_NO', 'no_NO'],
  ['nb', 'nb no', 'nb'],
  ['no', 'nb no', 'no'],
  ['no', 'nb nn', 'nb'],
  ['nn', 'no no_NO_NY', 'no_NO_NY'],
  ['nn-NO', 'nb no', 'no'],
  ['no_NO_NY', 'nn no', 'nn'],
])('%s, among %s, is served by %s', async ([locale, bundles, expected]) => {
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const tag of bundles.split(' '))
    writeFileSync(join(folder, `messages_${tag}.properties`), `from=${tag}`);
  await using context = await createContext({
    config: [messageSource({ basename: join(folder, 'messages') })],
  });
  expect(context.getBean(MessageSource).getMessage('from', [], locale)).toBe(expected);
});
