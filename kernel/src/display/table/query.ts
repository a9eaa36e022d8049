import { PipelineGraph } from '../../pipeline/graph.ts';
import { Workspace } from '../../project/workspace.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { Host } from '../../protocol/host.ts';
import { columnName, type TableColumn, type TableQuery } from '../../protocol/table.ts';
import { parsePipeline, quoteName, quoteText } from '../../syntax/index.ts';
import type { Relation } from '../../types/relation.ts';

const NUMBER = String.raw`-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?`;
const COMPARISON = new RegExp(`^(<=|>=|!=|<|>|=)?\\s*(${NUMBER})$`);
const RANGE = new RegExp(`^(${NUMBER})\\s*\\.\\.(<?)\\s*(${NUMBER})$`);

const listOf = (value: unknown): Record<string, unknown>[] =>
  Array.isArray(value)
    ? (value.filter((item) => typeof item === 'object' && item !== null) as Record<string, unknown>[])
    : [];

/** A query from a message, whatever that holds. */
export function readQuery(given: unknown): TableQuery {
  const { sort, filters, search } = (given ?? {}) as Record<string, unknown>;
  return {
    sort: listOf(sort).map(({ column, descending }) => ({
      column: String(column),
      descending: descending === true,
    })),
    filters: listOf(filters).map(({ column, text }) => ({ column: String(column), text: String(text) })),
    search: typeof search === 'string' ? search : '',
  };
}

const pathText = ({ path }: TableColumn): string => path.map(quoteName).join('.');
/** Numbers may be typed as the table shows them. */
const ungrouped = (text: string): string => text.replace(/(?<=\d),(?=\d{3}(?!\d))/g, '');

/** A whole number beyond 64 bits can only be written as a floating one. */
function literal(number: string): string {
  const isTooLong = /^-?\d+$/.test(number) && BigInt.asIntN(64, BigInt(number)) !== BigInt(number);
  return isTooLong ? `${number}.0` : number.replace(/^(-?)\./, '$10.');
}

function containsText(column: TableColumn, text: string): string {
  const value = column.type === 'text' ? pathText(column) : `str(${pathText(column)})`;
  return `str_find(${value}, ${quoteText(`(?i)${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}`)})`;
}

function numberCondition(path: string, text: string): string | undefined {
  const [, operator = '=', number] = COMPARISON.exec(text) ?? [];
  if (number) return `${path} ${operator} ${literal(number)}`;
  const [, from, open, to] = RANGE.exec(text) ?? [];
  return from && `${path} >= ${literal(from)} and ${path} ${open ? '<' : '<='} ${literal(to)}`;
}

function condition(column: TableColumn, typed: string): string {
  const path = pathText(column);
  const text = typed.trim();
  if (/^(not )?null$/i.test(text)) return `is_${/^not/i.test(text) ? 'not_' : ''}null(${path})`;
  if (column.kind === 'text') {
    const [, operator, value] = /^(!?=) ?(.*)$/s.exec(typed.trimStart()) ?? [];
    return operator ? `${path} ${operator} ${quoteText(value)}` : containsText(column, text);
  }
  if (column.kind === 'boolean' && /^(true|false)$/i.test(text))
    return /^t/i.test(text) ? path : `not(${path})`;
  const found = column.kind === 'number' && numberCondition(path, ungrouped(text));
  if (found) return found;
  const forms = { number: '5, > 5, 1..3, ', boolean: 'true, false, ' }[column.kind as string] ?? '';
  throw new LaharError(
    'usage',
    `'${text}' is not a filter for ${columnName(column)}. Write ${forms}null or not null.`,
  );
}

/** Text columns that hold the text, and number columns that equal it. */
function searchCondition(columns: readonly TableColumn[], text: string): string {
  const isNumber = new RegExp(`^${NUMBER}$`).test(ungrouped(text));
  const tests = columns.flatMap((column) => {
    if (column.kind === 'text') return containsText(column, text);
    return column.kind === 'number' && isNumber ? `${pathText(column)} = ${literal(ungrouped(text))}` : [];
  });
  return tests.join(' or ') || 'false';
}

/** The steps that answer a query. What it says of columns that are no longer there is left out. */
export function querySteps({ sort, filters, search }: TableQuery, columns: readonly TableColumn[]): string[] {
  const byName = new Map(columns.map((column) => [columnName(column), column]));
  const conditions = filters.flatMap(({ column, text }) => {
    const found = byName.get(column);
    return found && text.trim() !== '' ? condition(found, text) : [];
  });
  const steps = conditions.length > 0 ? [`filter(${conditions.join(' and ')})`] : [];
  if (search.trim() !== '') steps.push(`filter(${searchCondition(columns, search.trim())})`);
  const keys = sort.filter(({ column }) =>
    ['number', 'text', 'boolean'].includes(byName.get(column)?.kind ?? ''),
  );
  if (keys.length === 0) return steps;
  const listed = (items: readonly string[]): string =>
    items.length === 1 ? items[0] : `[${items.join(', ')}]`;
  const by = listed(keys.map(({ column }) => pathText(byName.get(column) as TableColumn)));
  const directions = listed(keys.map(({ descending }) => (descending ? "'desc'" : "'asc'")));
  return [
    ...steps,
    keys.some((key) => key.descending) ? `sort(${by}, direction: ${directions})` : `sort(${by})`,
  ];
}

/** Running the very text that "Insert as steps" gives is what keeps the two the same. */
export function afterSteps(relation: Relation, steps: readonly string[], host: Host): Relation {
  if (steps.length === 0) return relation;
  const [chain] = parsePipeline({ name: "the table's filter", text: ['rows', ...steps].join(' -> ') });
  const environment = new Workspace({ host, directory: '' }).environment();
  return new PipelineGraph([chain], {
    environment: () => environment,
    given: new Map([['rows', relation]]),
  }).endOf(chain);
}
