import { isStep } from '../../pipeline/steps/index.ts';
import type { LaharToken } from '../../syntax/index.ts';
import { bracketStep, CLOSERS, isName, lexer } from '../../syntax/tokens.ts';

/** A bracket that is open at the cursor. */
export interface Enclosure {
  /** Where it starts, with the name that it calls. */
  readonly from: number;
  /** Where it ends, if it is ever closed. */
  readonly to?: number;
  readonly closer: string;
  readonly callee?: string;
  readonly isStep: boolean;
  /** The keywords that it has been given. */
  readonly keys: readonly string[];
}

/** Where a word stands in text that may be unfinished. */
export interface Site {
  readonly text: string;
  /** The word, which may be empty. */
  readonly from: number;
  readonly to: number;
  /** The tokens before the word. */
  readonly before: readonly LaharToken[];
  /** Outermost first. */
  readonly enclosures: readonly Enclosure[];
}

/** Whether a step could follow these tokens: after `->`, or after the `<-` of a join's input. */
export function followsArrow(tokens: readonly LaharToken[]): boolean {
  const kinds = tokens.slice(-3).map(({ kind }) => kind);
  return kinds.at(-1) === '->' || kinds.join('') === ':<-';
}

function enclosureAt(tokens: readonly LaharToken[], opener: number): Enclosure {
  const { kind, from } = tokens[opener];
  const name = kind === '(' && isName(tokens[opener - 1]) ? tokens[opener - 1] : undefined;
  const callee = name && String(name.value);
  const keys: string[] = [];
  let to: number | undefined;
  for (let at = opener + 1, depth = 1; at < tokens.length && to === undefined; at++) {
    depth += bracketStep(tokens[at]);
    if (depth === 0) to = tokens[at].to;
    if (depth !== 1 || tokens[at].kind !== ':') continue;
    let first = at - 1;
    while (tokens[first - 1]?.kind === '-') first -= 2;
    const words = tokens.slice(first, at).map((token) => (isName(token) ? String(token.value) : '-'));
    keys.push(words.join(''));
  }
  const before = tokens.slice(0, Math.max(0, opener - 1));
  const isInChain =
    followsArrow(before) || before.reduce((depth, token) => depth + bracketStep(token), 0) === 0;
  const isStepCall = callee !== undefined && isStep(callee) && isInChain;
  return {
    from: name?.from ?? from,
    to,
    closer: CLOSERS[kind as keyof typeof CLOSERS],
    callee,
    isStep: isStepCall,
    keys,
  };
}

export function siteOf(text: string, from: number, to: number): Site {
  const before = lexer.tokenize(text.slice(0, from));
  const after = lexer.tokenize(text.slice(to)).map((token) => ({ ...token, to: token.to + to }));
  const openers: number[] = [];
  for (const [index, token] of before.entries()) {
    if (bracketStep(token) > 0) openers.push(index);
    if (bracketStep(token) < 0) openers.pop();
  }
  const tokens = [...before, ...after];
  return { text, from, to, before, enclosures: openers.map((opener) => enclosureAt(tokens, opener)) };
}

/** The `a.b` of `a.b.`, if the word follows a dot: where it starts, and its text. */
export function ownerOf({ text, before }: Site): { from: number; text: string } | undefined {
  const dot = before.length - 1;
  let first = dot + 1;
  while (before[first - 1]?.kind === '.') {
    first -= 2;
    if (before[first]?.kind === ')') {
      for (let depth = -1; depth < 0 && first > 0;) depth += bracketStep(before[--first]);
      if (isName(before[first - 1])) first--;
    }
  }
  if (first > dot || first < 0) return undefined;
  return { from: before[first].from, text: text.slice(before[first].from, before[dot].from) };
}
