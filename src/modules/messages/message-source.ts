/** The options of `getMessage`. */
export interface MessageOptions {
  /** A locale such as `de-CH` or `de_CH`, or a whole `Accept-Language` header. */
  locale?: string | Intl.Locale | undefined;
  /** The pattern to use if no bundle has the key. */
  defaultMessage?: string | undefined;
}

/** Looks up messages by key and locale. Declare it with `messageSource()`, and inject it by this class. */
export abstract class MessageSource {
  /** The text for a key, with `{0}`, `{1}` and so on filled in from `args`. */
  abstract getMessage(
    key: string,
    args?: readonly unknown[],
    localeOrOptions?: string | Intl.Locale | MessageOptions,
  ): string;
  /** Whether a bundle has the key for this locale, or for one that it falls back on. */
  abstract hasMessage(key: string, locale?: string | Intl.Locale): boolean;
}
