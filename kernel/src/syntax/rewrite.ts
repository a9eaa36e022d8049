import type { ArgumentEdit, CallAddress, CallEdit } from '../protocol/messages.ts';
import { bracketStep, isLet, isName, type LaharToken, tokenize } from './tokens.ts';

// This works on tokens rather than a tree, so that it still finds a call while the rest of the cell is half typed.

/** Replaces `from` up to `to`. */
export interface TextChange {
  readonly from: number;
  readonly to: number;
  readonly insert: string;
}

interface WrittenArgument {
  readonly key?: string;
  /** Where the key, or else the value, starts. */
  readonly from: number;
  readonly value: readonly LaharToken[];
}

interface WrittenCall {
  readonly address: CallAddress;
  readonly from: number;
  /** Undefined if the call is never closed. */
  arguments(): { readonly list: readonly WrittenArgument[]; readonly start: number } | undefined;
}

const ATOMS = new Set(['integer', 'floating', 'text', 'true', 'false']);
/** What a new statement can start with. Anything else on the next line goes on with this one. */
const STARTERS = new Set([...ATOMS, 'name', 'quoted-name', 'parameter', '(', '[', '{', '-']);
const endOf = (argument: WrittenArgument): number => argument.value[argument.value.length - 1].to;

/** Numbers, text and booleans, and lists and structs of them. */
function isLiteral(tokens: readonly LaharToken[]): boolean {
  return tokens.every(({ kind }, index) => {
    if (kind === '-') return index === 0 || ['[', ',', ':'].includes(tokens[index - 1].kind);
    return ATOMS.has(kind) || '[]{},:'.includes(kind) || tokens[index + 1]?.kind === ':';
  });
}

function toArgument(tokens: readonly LaharToken[], text: string): WrittenArgument {
  const { from } = tokens[0];
  const colon = tokens.findIndex((token) => token.kind === ':' || bracketStep(token) !== 0);
  if (colon < 1 || tokens[colon].kind !== ':' || colon === tokens.length - 1) return { from, value: tokens };
  const key = colon === 1 ? String(tokens[0].value) : text.slice(from, tokens[colon - 1].to);
  return { key: key.replaceAll('-', '_'), from, value: tokens.slice(colon + 1) };
}

function bracketedArguments(
  tokens: readonly LaharToken[],
  opener: number,
  text: string,
): ReturnType<WrittenCall['arguments']> {
  const list: WrittenArgument[] = [];
  for (let at = opener, start = opener + 1, depth = 0; at < tokens.length; at++) {
    depth += bracketStep(tokens[at]);
    if (depth > 1 || (depth === 1 && tokens[at].kind !== ',')) continue;
    if (at > start) list.push(toArgument(tokens.slice(start, at), text));
    if (depth === 0) return { list, start: tokens[opener].to };
    start = at + 1;
  }
  return undefined;
}

function letLiteral(
  tokens: readonly LaharToken[],
  first: number,
  text: string,
): ReturnType<WrittenCall['arguments']> {
  let end = tokens[first]?.kind === '-' ? first + 1 : first;
  if (end >= tokens.length) return undefined;
  for (let depth = bracketStep(tokens[end++]); depth > 0 && end < tokens.length;)
    depth += bracketStep(tokens[end++]);
  const value = tokens.slice(first, end);
  const next: LaharToken | undefined = tokens[end];
  const ends = !next || (text.slice(tokens[end - 1].to, next.from).includes('\n') && STARTERS.has(next.kind));
  return ends && isLiteral(value)
    ? { list: [{ from: value[0].from, value }], start: value[0].from }
    : undefined;
}

function writtenCalls(text: string): WrittenCall[] {
  const tokens = tokenize(text).filter(({ kind }) => kind !== 'comment' && kind !== 'end');
  const calls: WrittenCall[] = [];
  const counts = new Map<string, number>();
  let binding: string | undefined;
  const add = (callee: string | undefined, from: number, args: WrittenCall['arguments']): void => {
    const key = JSON.stringify([binding, callee]);
    const ordinal = counts.get(key) ?? 0;
    counts.set(key, ordinal + 1);
    calls.push({ address: { binding, callee, ordinal }, from, arguments: args });
  };
  for (const [at, token] of tokens.entries()) {
    if (isLet(token) && isName(tokens[at + 1])) {
      binding = String(tokens[at + 1].value);
      if (tokens[at + 2]?.kind === '=') add(undefined, token.from, () => letLiteral(tokens, at + 3, text));
    } else if (isName(token) && tokens[at + 1]?.kind === '(') {
      add(String(token.value), token.from, () => bracketedArguments(tokens, at + 1, text));
    }
  }
  return calls;
}

export function addressKey({ binding, callee, ordinal }: CallAddress): string {
  return JSON.stringify([binding, callee, ordinal]);
}

/** The address of each call, and of each `let`, by the offset at which it starts. */
export function callAddresses(text: string): Map<number, CallAddress> {
  return new Map(writtenCalls(text).map(({ from, address }) => [from, address]));
}

function argumentsAt(text: string, address: CallAddress): ReturnType<WrittenCall['arguments']> {
  const key = addressKey(address);
  return writtenCalls(text)
    .find((call) => addressKey(call.address) === key)
    ?.arguments();
}

function findArgument(
  list: readonly WrittenArgument[],
  { name, aliases = [], position }: Omit<ArgumentEdit, 'literal'>,
): WrittenArgument | undefined {
  const keyed = list.find(({ key }) => key === name || aliases.includes(key as string));
  return (
    keyed ?? (position === undefined ? undefined : list.filter(({ key }) => key === undefined)[position])
  );
}

/** An argument's text, null if the call leaves it out, or undefined if there is no such call. */
export function readArgument(
  text: string,
  call: CallAddress,
  argument: Omit<ArgumentEdit, 'literal'>,
): { readonly text: string | null; readonly isLiteral: boolean } | undefined {
  const written = argumentsAt(text, call);
  if (!written) return undefined;
  const found = findArgument(written.list, argument);
  if (!found) return { text: null, isLiteral: true };
  return { text: text.slice(found.value[0].from, endOf(found)), isLiteral: isLiteral(found.value) };
}

function changeFor(
  text: string,
  call: CallAddress,
  edit: ArgumentEdit,
  force: boolean,
): TextChange | undefined {
  const written = argumentsAt(text, call);
  if (!written) return undefined;
  const { list, start } = written;
  const found = findArgument(list, edit);
  if (!found) {
    if (edit.literal === null) return undefined;
    const at = list.length > 0 ? endOf(list[list.length - 1]) : start;
    return { from: at, to: at, insert: `${list.length > 0 ? ', ' : ''}${edit.name}: ${edit.literal}` };
  }
  if (!force && !isLiteral(found.value)) return undefined;
  if (edit.literal !== null) return { from: found.value[0].from, to: endOf(found), insert: edit.literal };
  const index = list.indexOf(found);
  // Without it, the arguments after it would each mean something else.
  if (found.key === undefined && list.slice(index + 1).some(({ key }) => key === undefined)) return undefined;
  if (index > 0) return { from: endOf(list[index - 1]), to: endOf(found), insert: '' };
  return { from: found.from, to: list[1]?.from ?? endOf(found), insert: '' };
}

/**
 * Rewrites arguments. Each change is in the offsets that the one before it left. An argument that is not a
 * literal is left alone, unless `force` is set.
 */
export function rewriteCalls(
  text: string,
  calls: readonly CallEdit[],
  force = false,
): { readonly text: string; readonly changes: readonly TextChange[] } {
  const changes: TextChange[] = [];
  for (const { call, edits } of calls) {
    for (const edit of edits) {
      const change = changeFor(text, call, edit, force);
      if (!change || text.slice(change.from, change.to) === change.insert) continue;
      changes.push(change);
      text = text.slice(0, change.from) + change.insert + text.slice(change.to);
    }
  }
  return { text, changes };
}
