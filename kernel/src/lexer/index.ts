export { CharClass } from './char-class.ts';
export { CharClassError, parseCharClass, parseCharClasses } from './char-class-text.ts';
export { CharStream, END_OF_TEXT, type Location } from './char-stream.ts';
export { Lexer, TokenStream, type Grammar, type LexOptions, type Rule, type Token } from './lexer.ts';
export * as matchers from './matchers.ts';
export type { Match, Matcher, TokenValue } from './matchers.ts';
export { escapeToken, quoteIfNeeded, quoteToken, type Quoting } from './quoting.ts';
