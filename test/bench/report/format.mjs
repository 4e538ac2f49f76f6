export const LABELS = {
  plain: 'plain new',
  beanbed: 'beanbed',
  tsyringe: 'tsyringe',
  awilix: 'Awilix',
  inversify: 'Inversify',
  nest: 'Nest testing',
  vitest: 'Vitest',
  jest: 'Jest',
  sinon: 'Sinon',
};

/** Three significant digits, or a dash for what was not measured. */
export const figure = (value) =>
  Number.isFinite(value) ? value.toLocaleString('en', { maximumSignificantDigits: 3 }) : '–';

export const count = (value) => Number(value).toLocaleString('en');
