import { NodeType } from '@lezer/common';
import { styleTags, tags } from '@lezer/highlight';
import { type LaharToken, parseIni, tokenize } from '../../../kernel/src/syntax/index.ts';
import { bracketStep, isLet, isName } from '../../../kernel/src/syntax/tokens.ts';

const STYLES = {
  Comment: tags.lineComment,
  Text: tags.string,
  Number: tags.number,
  Boolean: tags.bool,
  Keyword: tags.keyword,
  Operator: tags.operator,
  Parameter: tags.special(tags.variableName),
  Definition: tags.definition(tags.variableName),
  Step: tags.keyword,
  Call: tags.propertyName,
  Key: tags.attributeName,
  Magic: tags.keyword,
  Heading: tags.heading,
};
const OTHERS = ['Script', 'Python'] as const;
/** The keys of a project whose values are expressions, types or pipelines. */
const CODE_KEYS =
  /^(source|filter|map-value|(set|map)-attribute\..*|(param|type)\.[^.]*|(argument|return)-types?|default)$/i;

export type NodeName = keyof typeof STYLES | (typeof OTHERS)[number];

export interface Piece {
  readonly name: NodeName;
  readonly from: number;
  readonly to: number;
}

export const NODE_NAMES = [...OTHERS, ...Object.keys(STYLES)] as NodeName[];

/** Tokens have a colour but no name, or JupyterLab would offer them all as completions: `=`, `->`, `'text'`. */
export const NODE_TYPES = NODE_NAMES.map((name, id) => {
  const style = styleTags(STYLES)(NodeType.define({ id, name }));
  return NodeType.define(style ? { id, name: '', props: [style] } : { id, name, top: name === 'Script' });
});

function roleOfName(tokens: readonly LaharToken[], index: number, depth: number): NodeName | undefined {
  const [previous, token, next] = [tokens[index - 1], tokens[index], tokens[index + 1]];
  if (depth === 0 && isLet(token) && isName(next)) return 'Keyword';
  if (previous?.kind === 'as' || (depth === 0 && isLet(previous))) return 'Definition';
  if (next?.kind === ':') return 'Key';
  if (next?.kind === '-' && next.from === token.to && tokens[index + 2]?.from === next.to)
    return roleOfName(tokens, index + 2, depth) === 'Key' ? 'Key' : undefined;
  if (next?.kind !== '(') return undefined;
  // Inside brackets an arrow nearly always makes a function, and an ordinary call follows it.
  const followsStep = previous?.kind === '->' && depth === 0;
  return token.value === 'input' || followsStep ? 'Step' : 'Call';
}

function roleOf(
  tokens: readonly LaharToken[],
  index: number,
  depth: number,
  text: string,
): NodeName | undefined {
  const { kind, from } = tokens[index];
  if (isName(tokens[index])) return roleOfName(tokens, index, depth);
  if (bracketStep(tokens[index]) !== 0) return undefined;
  if (kind === 'text' || (kind === 'error' && text[from] === "'")) return 'Text';
  if (kind === 'integer' || kind === 'floating') return 'Number';
  if (kind === 'true' || kind === 'false') return 'Boolean';
  if (kind === 'and' || kind === 'or' || kind === 'as') return 'Keyword';
  if (kind === 'parameter') return 'Parameter';
  if (kind === '-' && tokens[index - 1]?.kind === 'name' && roleOfName(tokens, index - 1, depth) === 'Key')
    return 'Key';
  return [',', ':', '.', 'error'].includes(kind) ? undefined : 'Operator';
}

function codePieces(text: string, offset: number): Piece[] {
  const all = tokenize(text);
  const code = all.filter(({ kind }) => kind !== 'comment');
  let depth = 0;
  let index = 0;
  return all.flatMap((token) => {
    const name = token.kind === 'comment' ? 'Comment' : roleOf(code, index++, depth, text);
    depth = Math.max(0, depth + bracketStep(token));
    return name ? [{ name, from: offset + token.from, to: offset + token.to }] : [];
  });
}

function projectPieces(text: string, offset: number): Piece[] {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const at = (name: NodeName, from: number, to: number): Piece => ({
    name,
    from: offset + from,
    to: offset + to,
  });
  const pieces = parseIni({ name: '', text }).sections.flatMap(({ span, entries }) => [
    at('Heading', span.from, span.to),
    ...entries.flatMap(({ key, keySpan, source: { text: value, firstLine = 1, linePrefix = '' } }) => [
      at('Key', keySpan.from, keySpan.to),
      ...(CODE_KEYS.test(key)
        ? codePieces(value, offset + lineStarts[firstLine - 1] + linePrefix.length)
        : []),
    ]),
  ]);
  const comments = Array.from(text.matchAll(/^[ \t]*[#;].*/gm), ({ index, 0: line }) =>
    at('Comment', index, index + line.length),
  );
  const sorted = [...comments, ...pieces].sort((a, b) => a.from - b.from);
  return sorted.filter(({ from }, index) => index === 0 || from >= sorted[index - 1].to);
}

/** The parts of a cell or a pipeline file that have a colour, in order. */
export function piecesOf(text: string): Piece[] {
  const dask = /^(\s*)%dask(?!\S)[^#\n]*/.exec(text);
  if (dask) {
    const [{ length: end }, { length: from }] = dask;
    return [{ name: 'Magic', from, to: from + '%dask'.length }, ...codePieces(text.slice(end), end)];
  }
  const magic = /^(\s*)%%(\w*).*\n?/.exec(text);
  if (!magic) return codePieces(text, 0);
  const [{ length: start }, before, word] = magic;
  const line: Piece = { name: 'Magic', from: before.length, to: before.length + 2 + word.length };
  if (word === 'project') return [line, ...projectPieces(text.slice(start), start)];
  return word === 'python' && start < text.length
    ? [line, { name: 'Python', from: start, to: text.length }]
    : [line];
}
