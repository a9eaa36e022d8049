import { bracketStep, lexer } from '../../../kernel/src/syntax/tokens.ts';

/** A line that ends in one of these goes on in the next. */
const UNFINISHED = ['->', '=', '+', '-', '*', '/', '^', 'and', 'or'];

function lineAround(text: string, offset: number): string {
  return text.slice(text.lastIndexOf('\n', offset) + 1);
}

function indentOf(line: string): number {
  return line.search(/\S|$/);
}

/** How many spaces a line should start with. `before` is all the text above it, and `line` is its own. */
export function indentation(before: string, line: string, unit: number): number {
  const tokens = lexer.tokenize(before);
  const last = tokens.at(-1);
  if (!last) return 0;
  const openers: number[] = [];
  /** The last line that starts outside all brackets, so that a step of several lines counts as its first. */
  let outermost = 0;
  for (const [index, token] of tokens.entries()) {
    const startsLine = index === 0 || before.slice(tokens[index - 1].to, token.from).includes('\n');
    if (startsLine && openers.length === 0) outermost = token.from;
    if (bracketStep(token) > 0) openers.push(token.from);
    if (bracketStep(token) < 0) openers.pop();
  }
  const opener = openers.at(-1);
  if (opener !== undefined)
    return indentOf(lineAround(before, opener)) + (/^\s*[)\]}]/.test(line) ? 0 : unit);
  const above = lineAround(before, outermost);
  const isContinued = /^\s*->/.test(above);
  if (/^\s*->/.test(line)) return isContinued ? indentOf(above) : indentOf(above) || unit;
  if (UNFINISHED.includes(last.kind)) return indentOf(above) || unit;
  const isFinished = tokens.at(-2)?.kind === 'as' || /\n\s*\n\s*$/.test(before);
  return isContinued && !isFinished ? indentOf(above) : 0;
}
