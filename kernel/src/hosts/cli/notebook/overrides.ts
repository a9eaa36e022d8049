import { checkAlone } from '../../../project/parameters.ts';
import { codeCells, newCell, type Notebook, type NotebookCell } from '../../../project/ipynb.ts';
import { LaharError, type Source, textOf } from '../../../protocol/errors.ts';
import type { ArgumentEdit } from '../../../protocol/messages.ts';
import { nearestName } from '../../../protocol/suggest.ts';
import { namesOf, parseParts } from '../../../session/cell-syntax.ts';
import {
  type Expression,
  type LetStatement,
  parametersIn,
  parseExpression,
  parseGivenValue,
  quoteName,
  quoteText,
  type Statement,
} from '../../../syntax/index.ts';
import { rewriteCalls } from '../../../syntax/rewrite.ts';
import type { Environment } from '../../../types/scope.ts';

interface Override {
  readonly expression: Expression;
  /** Safe to put at the end of a statement. */
  readonly text: string;
}

/** The controls whose first argument is their state, and the kinds of literal that it can be. */
const STATE_ARGUMENTS: Readonly<Record<string, { name: string; kinds: readonly string[] }>> = {
  expression_input: { name: 'text', kinds: ['text'] },
  data_table: { name: 'rows', kinds: ['list', 'text'] },
  table_function: { name: 'points', kinds: ['list'] },
};

function readOverride(name: string, source: Source): Override {
  const text = source.text.trim();
  return { expression: parseGivenValue(name, source), text: /[\r\n#]/.test(text) ? `(\n${text}\n)` : text };
}

function statementsOf({ source }: NotebookCell, count: number): Statement[] {
  return parseParts({ name: `cell [${count}]`, text: source }, () => false)
    .flatMap((part) => (part.kind === 'statements' ? part.statements : []))
    .sort((a, b) => a.index - b.index)
    .map(({ syntax }) => syntax);
}

function constantOf(text: string, environment: Environment): unknown {
  const checked = checkAlone(parseExpression({ name: 'the control', text }), environment);
  return checked?.op === 'constant' ? checked.value : undefined;
}

/** A control's call with the new value in it, so that it stays a control. Undefined if it cannot hold that value. */
function controlWith(
  call: Expression,
  { expression, text }: Override,
  environment: Environment,
): string | undefined {
  if (call.kind !== 'call' || call.callee.kind !== 'name') return undefined;
  const callee = call.callee.name;
  const edited = (...edits: ArgumentEdit[]): string =>
    rewriteCalls(textOf(call.span), [{ call: { callee, ordinal: 0 }, edits }], true).text;
  const setting = (name: string, position?: number): ArgumentEdit => ({ name, position, literal: text });
  if (Object.hasOwn(STATE_ARGUMENTS, callee)) {
    const { name, kinds } = STATE_ARGUMENTS[callee];
    return kinds.includes(expression.kind) ? edited(setting(name, 0)) : undefined;
  }
  if (callee === 'checkbox') return expression.kind === 'boolean' ? edited(setting('value', 0)) : undefined;
  if (callee === 'dropdown') {
    if (constantOf(text, environment) !== undefined) return edited(setting('value', 1));
    // A shell strips the quotes from an option's name.
    const quoted = edited({ name: 'value', position: 1, literal: quoteText(text) });
    return constantOf(quoted, environment) === text ? quoted : undefined;
  }
  if (callee === 'examples' && expression.kind === 'text')
    return edited({ name: 'value', position: 2, literal: null }, setting('load_at_start'));
  if (callee !== 'slider' && callee !== 'animator') return undefined;
  const [value, wanted] = [setting('value', 2), constantOf(text, environment)];
  if (typeof wanted !== 'number') return undefined;
  // A value beyond a limit would be clamped, so the limit gives way.
  const own = Number(constantOf(edited(value), environment));
  const limits =
    wanted > own ? [setting('max', 1), setting('min', 0)] : [setting('min', 0), setting('max', 1)];
  return [edited(value), ...limits.map((limit) => edited(limit, value))].find(
    (candidate) => constantOf(candidate, environment) === wanted,
  );
}

function letWith({ name, value }: LetStatement, override: Override, environment: Environment): string {
  const control = value.kind === 'chain' ? undefined : controlWith(value, override, environment);
  return `let ${quoteName(name.text)} = ${control ?? override.text}`;
}

function unknownName(name: string, known: readonly string[]): LaharError {
  const nearest = nearestName(name, known);
  const listed = known.length > 0 ? `The known names are: ${known.join(', ')}.` : 'It has none.';
  return new LaharError('usage', `The notebook has no let, control or $parameter named '${name}'.`, {
    hint: nearest === undefined ? listed : `Did you mean '${nearest}'? ${listed}`,
  });
}

/**
 * The notebook with these values written into its source, which is then all that a rerun needs. A `$name` that no cell
 * defines gets a `let` in a new cell. A syntax error in any cell is thrown.
 */
export function withOverrides(
  notebook: Notebook,
  given: ReadonlyMap<string, Source>,
  environment: Environment,
): Notebook {
  if (given.size === 0) return notebook;
  const parsed = new Map(codeCells(notebook).map((cell, index) => [cell, statementsOf(cell, index + 1)]));
  const statements = [...parsed.values()].flat();
  const defined = new Set(statements.flatMap(namesOf));
  const lets = statements.flatMap((statement) => (statement.kind === 'let' ? statement.name.text : []));
  const unbound = statements
    .flatMap(({ span }) => [...parametersIn(textOf(span))])
    .filter((name) => !defined.has(name));
  const known = [...new Set([...lets, ...unbound])];
  for (const name of given.keys()) if (!known.includes(name)) throw unknownName(name, known);

  const overrides = new Map([...given].map(([name, source]) => [name, readOverride(name, source)]));
  const cells = notebook.cells.map((cell) => {
    let { source } = cell;
    for (const statement of parsed.get(cell)?.toReversed() ?? []) {
      const override = statement.kind === 'let' && overrides.get(statement.name.text);
      if (!override) continue;
      const { from, to } = statement.span;
      source = source.slice(0, from) + letWith(statement, override, environment) + source.slice(to);
    }
    return { ...cell, source };
  });
  const added = [...overrides].flatMap(([name, { text }]) =>
    defined.has(name) ? [] : `let ${quoteName(name)} = ${text}`,
  );
  if (added.length === 0) return { ...notebook, cells };
  let id = 'given-parameters';
  while (cells.some((cell) => cell.id === id)) id += '-2';
  const first = cells.findIndex(({ cell_type }) => cell_type === 'code');
  return { ...notebook, cells: cells.toSpliced(first, 0, newCell('code', id, added.join('\n'))) };
}
