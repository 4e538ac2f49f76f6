import { globalSingleton } from '../../support/symbols.js';
import * as declaring from './declare.js';
import * as source from './message-source.js';

// `MessageSource` is an injection key, so the ESM and CommonJS builds must share one copy of it.
const messages = globalSingleton('messages', () => ({ ...declaring, ...source }));

/** Looks up messages by key and locale. Declare it with `messageSource()`, and inject it by this class. */
export const MessageSource: typeof source.MessageSource = messages.MessageSource;
export type MessageSource = source.MessageSource;

/** Declares a `MessageSource` over `<basename>_<locale>.properties` files, for `config` or `@Import`. */
export const messageSource: typeof declaring.messageSource = messages.messageSource;

export type { MessageSourceOptions } from './declare.js';
export type { MessageOptions } from './message-source.js';
