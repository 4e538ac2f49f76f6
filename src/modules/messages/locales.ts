const LONGEST_HEADER = 256;

/** Parses `de-CH`, `de_CH` or `de_CH.UTF-8`. Returns `undefined` if the text is not a locale. */
export function parseLocale(text: string): Intl.Locale | undefined {
  const tag = /^([a-z]{2,3}(?:[-_][a-z\d]{1,8}){0,8})(?:[.@][\w@-]+)?$/i.exec(text.trim())?.[1];
  if (tag && isOldNynorsk(tag)) return new Intl.Locale('nn-NO');
  try {
    return tag === undefined ? undefined : new Intl.Locale(tag.replaceAll('_', '-'));
  } catch {
    return undefined;
  }
}

/** The well-formed locales of an `Accept-Language` header, the most wanted first. */
export function acceptedLocales(header: string): Intl.Locale[] {
  const entries = header.slice(0, LONGEST_HEADER).split(',');
  // Truncating the header may have cut its last entry short.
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

/** Java's legacy name for Norwegian Nynorsk, which is not a valid language tag. */
export const OLD_NYNORSK = 'no-NO-NY';

/** Whether a text is `no-NO-NY`, written with hyphens or underscores. */
export function isOldNynorsk(text: string): boolean {
  return /^no[-_]NO[-_]NY$/i.test(text);
}

// Older Chinese bundles are named by a region that stands for a script.
const REGIONS: Record<string, string | undefined> = { Hans: 'CN', Hant: 'TW' };

/** The language tags to try for a locale, most specific first, in the order of Java's `ResourceBundle`. */
export function fallbackTags(locale: Intl.Locale): string[] {
  const { baseName, language } = locale;
  const region = locale.region ?? (language === 'zh' ? REGIONS[locale.script ?? ''] : undefined);
  // Infer the script, so that zh-TW finds a bundle for zh-Hant.
  const { script } = locale.maximize();
  const shorter = [
    [language, script, locale.region],
    [language, script],
    [language, region],
  ].filter((parts) => parts.every(Boolean));
  const tags = [...new Set([baseName, ...shorter.map((parts) => parts.join('-')), language])];
  if (language === 'nn') return [...tags, OLD_NYNORSK, 'no-NO', 'no'];
  if (language !== 'nb' && language !== 'no') return tags;
  return tags.flatMap((tag) => [tag, (language === 'nb' ? 'no' : 'nb') + tag.slice(2)]);
}
