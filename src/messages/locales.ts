const LONGEST_HEADER = 256;

/** The locale for `de-CH`, `de_CH` or `de_CH.UTF-8`, or `undefined` if the text is none. */
export function parseLocale(text: string): Intl.Locale | undefined {
  const tag = /^([a-z]{2,3}(?:[-_][a-z\d]{1,8}){0,8})(?:[.@][\w@-]+)?$/i.exec(text.trim())?.[1];
  try {
    return tag === undefined ? undefined : new Intl.Locale(tag.replaceAll('_', '-'));
  } catch {
    return undefined;
  }
}

/** The well-formed locales of an `Accept-Language` header, the most wanted first. */
export function acceptedLocales(header: string): Intl.Locale[] {
  const entries = header.slice(0, LONGEST_HEADER).split(',');
  // The last one may have been cut in two.
  if (header.length > LONGEST_HEADER) entries.pop();
  return entries
    .map((entry) => {
      const [tag = '', weight = '1'] = entry.split(/;\s*q=/i);
      return { locale: parseLocale(tag), weight: Number(weight) };
    })
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ locale }) => locale ?? []);
}

/** The tags of the bundles that serve a locale, the most specific first. */
export function fallbackTags(locale: Intl.Locale): string[] {
  const { baseName, language, region } = locale;
  // So that zh-TW finds a bundle for zh-Hant.
  const { script } = locale.maximize();
  const shorter = [
    [language, script, region],
    [language, script],
    [language, region],
  ].filter((parts) => parts.every(Boolean));
  return [...new Set([baseName, ...shorter.map((parts) => parts.join('-')), language])];
}
