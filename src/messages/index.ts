export { messageSource, type MessageSourceOptions } from './declare.js';
export { MessageSource, type MessageOptions } from './message-source.js';
