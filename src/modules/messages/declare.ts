import { checkOptions, invalidOption, is, rule } from '../../support/errors/options.js';
import { callerFile, captureSite, formatSite } from '../../support/errors/site.js';
import { bean, configSource, type BeanDeclaration, type ConfigSource } from '../../index.js';
import { resolveFrom } from '../../support/host.js';
import { listOf } from '../../support/values.js';
import { A_LOCALE, BundleMessageSource } from './bundle-source.js';
import { readFamily, type BundlesByLocale } from './bundles.js';
import { parseLocale } from './locales.js';
import { MessageSource } from './message-source.js';

/** The options of `messageSource()`. */
export interface MessageSourceOptions {
  /** Paths without `_<locale>.properties`, relative to the calling file. The default is `messages`. */
  basename?: string | URL | readonly (string | URL)[];
  /** The locale to use when none is given, and to try before the base bundle. */
  defaultLocale?: string | Intl.Locale;
  /** Applies MessageFormat's quoting rules (`''` for `'`) even to messages without arguments. */
  alwaysUseMessageFormat?: boolean;
  /** The bean's name. The default is `messageSource`. */
  name?: string;
}

interface Loaded {
  readonly families: readonly BundlesByLocale[];
  readonly locale: Intl.Locale | undefined;
  readonly declaration: BeanDeclaration;
}

const isPath = (value: unknown): boolean =>
  is.name.accepts(value) || (value as URL | null)?.protocol === 'file:';

const RULES = {
  basename: rule(
    'a path, a file: URL or an array of them',
    (value) => listOf(value).length > 0 && listOf(value).every(isPath),
  ),
  defaultLocale: A_LOCALE,
  alwaysUseMessageFormat: is.boolean,
  name: is.name,
};

/** Declares a `MessageSource` over `<basename>_<locale>.properties` files, for `config` or `@Import`. */
export function messageSource(options: MessageSourceOptions = {}): ConfigSource {
  checkOptions('messageSource()', options, RULES);
  const { basename = 'messages', defaultLocale, alwaysUseMessageFormat = false } = options;
  const declaredIn = callerFile(messageSource);
  const site = captureSite(messageSource);
  const name = options.name ?? 'messageSource';
  let last: Loaded | undefined;
  return configSource(async ({ environment }) => {
    const resolve = (text: unknown): string => environment.resolvePlaceholders(String(text));
    const locale = defaultLocale === undefined ? undefined : localeOf(resolve(defaultLocale));
    const families: BundlesByLocale[] = [];
    for (const [index, base] of listOf(basename).entries())
      families.push(
        await readFamily(resolveFrom(declaredIn, resolve(base)), last?.families[index]),
      );
    // Reuse the declaration while nothing changes: contexts share a cached plan only if it is the same object.
    if (!last || !isSame(last, families, locale)) {
      const factory = (): MessageSource =>
        new BundleMessageSource(families, locale, alwaysUseMessageFormat);
      last = {
        families,
        locale,
        declaration: bean(MessageSource, { name, factory, source: formatSite(site) }),
      };
    }
    return [last.declaration];
  });
}

function isSame(
  last: Loaded,
  families: readonly BundlesByLocale[],
  locale: Intl.Locale | undefined,
): boolean {
  return (
    last.locale?.baseName === locale?.baseName &&
    families.every((family, index) => family === last.families[index])
  );
}

function localeOf(text: string): Intl.Locale {
  const locale = parseLocale(text);
  if (locale) return locale;
  throw invalidOption(
    `The "defaultLocale" of messageSource() is ${JSON.stringify(text)}, which is not a locale. Write it like "de" or "de-CH".`,
  );
}
