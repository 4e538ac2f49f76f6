import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
} from '../../support/errors/options.js';
import { displayPath } from '../../support/errors/site.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { BeanError } from '../../index.js';
import type { Bundle, BundlesByLocale } from './bundles.js';
import { format, PatternError } from './format.js';
import { acceptedLocales, fallbackTags } from './locales.js';
import { MessageSource, type MessageOptions } from './message-source.js';

type Locale = MessageOptions['locale'];

// Avoids `instanceof`, as a test environment may have its own `Intl`.
const isIntlLocale = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === '[object Intl.Locale]';

/** The validation rule for a locale option or argument. */
export const A_LOCALE = rule(
  'a string such as "de-CH", or an Intl.Locale',
  (value) => typeof value === 'string' || isIntlLocale(value),
);

const MESSAGE_RULES = { locale: A_LOCALE, defaultMessage: is.string };

/** A `MessageSource` backed by bundles that are already loaded. It caches nothing per requested locale. */
export class BundleMessageSource extends MessageSource {
  readonly #families: readonly BundlesByLocale[];
  readonly #defaultLocale: Intl.Locale | undefined;
  readonly #lastTags: readonly string[];
  readonly #alwaysFormat: boolean;

  constructor(
    families: readonly BundlesByLocale[],
    defaultLocale: Intl.Locale | undefined,
    alwaysFormat: boolean,
  ) {
    super();
    this.#families = families;
    this.#defaultLocale = defaultLocale;
    this.#lastTags = [...(defaultLocale ? fallbackTags(defaultLocale) : []), ''];
    this.#alwaysFormat = alwaysFormat;
  }

  getMessage(
    key: string,
    args: readonly unknown[] = [],
    given: Locale | MessageOptions = {},
    ...extra: unknown[]
  ): string {
    checkValue('The key of getMessage()', key, is.string);
    checkValue('The second argument of getMessage()', args, is.array);
    if (extra.length > 0) {
      throw invalidOption(
        'getMessage() takes three arguments. Write getMessage(key, args, { locale, defaultMessage }).',
      );
    }
    const options =
      isRecord(given) && !isIntlLocale(given) ? given : { locale: given ?? undefined };
    checkOptions('getMessage()', options, MESSAGE_RULES);
    const { locale: wanted, defaultMessage } = options as MessageOptions;
    const locale = this.#choose(wanted);
    const bundles = this.#bundlesFor(locale);
    const bundle = bundles.find(({ entries }) => entries.has(key));
    const entry = bundle?.entries.get(key);
    const pattern = entry?.value ?? defaultMessage;
    if (pattern === undefined) throw this.#missing(key, locale, bundles);
    if (args.length === 0 && !this.#alwaysFormat) return pattern;
    try {
      // Intl would otherwise fall back on the machine's locale.
      const tags = [locale, this.#defaultLocale].flatMap((each) => each?.baseName ?? []);
      return format(pattern, args, [...tags, 'en']);
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      const name = JSON.stringify(key);
      if (!bundle || !entry)
        throw invalidOption(`Cannot format the default message of ${name}: ${error.message}`);
      throw new BeanError(
        'INVALID_FILE',
        `Cannot format the message ${name} of ${displayPath(bundle.path)}:${entry.line}: ${error.message}`,
      );
    }
  }

  hasMessage(key: string, locale?: Locale): boolean {
    checkValue('The key of hasMessage()', key, is.string);
    checkValue('The locale of hasMessage()', locale ?? '', A_LOCALE);
    return this.#bundlesFor(this.#choose(locale)).some(({ entries }) => entries.has(key));
  }

  #choose(wanted: Locale): Intl.Locale | undefined {
    const accepted = acceptedLocales(String(wanted ?? ''));
    const isServed = (locale: Intl.Locale): boolean =>
      locale.language === this.#defaultLocale?.language ||
      fallbackTags(locale).some((tag) => this.#families.some((family) => family.has(tag)));
    const served = accepted.length > 1 ? accepted.find(isServed) : undefined;
    return served ?? accepted[0] ?? this.#defaultLocale;
  }

  #bundlesFor(locale: Intl.Locale | undefined): Bundle[] {
    const tags = [...new Set([...(locale ? fallbackTags(locale) : []), ...this.#lastTags])];
    return this.#families.flatMap((family) => tags.flatMap((tag) => family.get(tag) ?? []));
  }

  #missing(key: string, locale: Intl.Locale | undefined, searched: readonly Bundle[]): BeanError {
    const all = this.#families.flatMap((family) => [...family.values()]);
    const others = all.filter(({ entries }) => entries.has(key));
    const keys = searched.flatMap(({ entries }) => [...entries.keys()]);
    const paths = (bundles: readonly Bundle[]): string =>
      bundles.map(({ path }) => displayPath(path)).join(', ');
    const lines = [
      `No message ${JSON.stringify(key)}${locale ? ` for the locale ${locale.baseName}` : ''}.${didYouMean(key, keys)}`,
      `searched   ${paths(searched) || 'nothing: there is no base bundle, and none for the locale or a defaultLocale'}`,
      ...(others.length > 0 ? [`only in    ${paths(others)}`] : []),
      'Add the key to a bundle that is searched, or pass a defaultMessage.',
    ];
    return new BeanError('NO_SUCH_MESSAGE', lines.join('\n   '));
  }
}
