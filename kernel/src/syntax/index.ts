export { cellCompleteness, parseCell, type CellOptions } from './cell.ts';
export type { Completeness } from '../protocol/driver.ts';
export { childrenOf } from './children.ts';
export { parseArguments, parseExpression } from './expression.ts';
export { implicitName } from './implicit-name.ts';
export { parsePipeline } from './pipeline.ts';
export { parametersIn, quoteName, quoteText, tokenize, type LaharToken, type TokenKind } from './tokens.ts';
export type * from './tree.ts';
export { parseIni, valueSpan, type IniEntry, type IniFile, type IniSection } from './ini.ts';
