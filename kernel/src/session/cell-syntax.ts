import { PipelineGraph } from '../pipeline/graph.ts';
import { isSourceStep, isStep } from '../pipeline/steps/index.ts';
import { LaharError, type Source, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { type Chain, parseCell, type Statement, tokenize } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';

const MAGICS = ['project', 'python'] as const;

export interface NumberedStatement {
  /** Its place in the cell, from 0. */
  readonly index: number;
  readonly syntax: Statement;
}

/** Statements that are checked together, or the body of a `%%` cell. */
export type PartSyntax =
  | { readonly kind: 'statements'; readonly statements: readonly NumberedStatement[] }
  | { readonly kind: (typeof MAGICS)[number]; readonly body: Source };

export function chainOf(statement: Statement): Chain | undefined {
  if (statement.kind === 'chain') return statement;
  return statement.kind === 'let' && statement.value.kind === 'chain' ? statement.value : undefined;
}

/** The names that a chain gives with `as`. */
export function stepNamesOf(statement: Statement): string[] {
  const inChain = ({ nodes }: Chain): string[] =>
    nodes.flatMap((node) => {
      if (node.kind === 'reference') return [];
      const inner = node.kind === 'step' ? node.inputs.flatMap(({ chain }) => inChain(chain)) : [];
      return node.name ? [...inner, node.name.text] : inner;
    });
  const chain = chainOf(statement);
  return chain ? inChain(chain) : [];
}

export function namesOf(statement: Statement): string[] {
  return [...stepNamesOf(statement), ...(statement.kind === 'let' ? [statement.name.text] : [])];
}

export function graphOf(
  statements: readonly NumberedStatement[],
  environment: (index: number) => Environment,
): PipelineGraph {
  const indexes = new Map(
    statements.flatMap(({ index, syntax }) =>
      chainOf(syntax) ? [[chainOf(syntax) as Chain, index] as const] : [],
    ),
  );
  return new PipelineGraph([...indexes.keys()], {
    environment: (chain) => environment(indexes.get(chain) as number),
    allowsRenaming: true,
  });
}

/**
 * A cell's chains refer to each other in any order, so they are one part. A `let` that reads them and stands
 * before one of them joins that part, since the chain may read it in turn. Every other statement stands alone.
 */
function grouped(statements: readonly NumberedStatement[]): NumberedStatement[][] {
  const together = statements.filter(({ syntax }) => chainOf(syntax));
  const lastChain = together.at(-1)?.index ?? -1;
  const names = new Set(together.flatMap(({ syntax }) => namesOf(syntax)));
  for (const statement of statements.slice(0, lastChain + 1)) {
    const { syntax } = statement;
    if (syntax.kind !== 'let' || chainOf(syntax)) continue;
    const reads = tokenize(textOf(syntax.value.span)).some(
      ({ kind, value }) => kind !== 'text' && names.has(String(value)),
    );
    if (!reads) continue;
    together.push(statement);
    names.add(syntax.name.text);
  }
  together.sort((a, b) => a.index - b.index);
  return statements.flatMap((statement) => {
    if (statement === together[0]) return [together];
    return together.includes(statement) ? [] : [[statement]];
  });
}

function magicPart(source: Source): PartSyntax | undefined {
  const found = /^(\s*)%%(\S*)([^\r\n]*)(\r\n|[\r\n]|$)/.exec(source.text);
  if (!found) return undefined;
  const [line, before, word, rest] = found;
  const span = { source, from: before.length, to: line.trimEnd().length };
  const kind = MAGICS.find((magic) => magic === word);
  if (!kind) {
    const hint = didYouMean(
      `%%${word}`,
      MAGICS.map((magic) => `%%${magic}`),
      'A cell can start with',
    );
    throw new LaharError('syntax', `There is no cell type %%${word}.`, { span, hint });
  }
  if (rest.trim() !== '') throw new LaharError('syntax', `%%${word} stands alone on its line.`, { span });
  const firstLine = before.split('\n').length + 1;
  return { kind, body: { ...source, text: source.text.slice(line.length), firstLine } };
}

export function parseParts(source: Source, isRelation: (name: string) => boolean): PartSyntax[] {
  const magic = magicPart(source);
  if (magic) return [magic];
  const statements = parseCell(source, { isStep, isSourceStep, isRelation }).map((syntax, index) => ({
    index,
    syntax,
  }));
  return grouped(statements).map((group) => ({ kind: 'statements', statements: group }));
}
