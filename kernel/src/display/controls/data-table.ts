import { tableOf } from '../../columns/builders.ts';
import type { DataTablePayload, TableContent } from '../../protocol/controls.ts';
import type { ArgumentEdit } from '../../protocol/messages.ts';
import { parseNumber } from '../../protocol/number-range.ts';
import { splitCells } from '../../protocol/table-cells.ts';
import { printable } from '../../protocol/text-width.ts';
import { quoteText } from '../../syntax/index.ts';
import { constant, relationExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { dataKey } from '../../types/hash.ts';
import { asRelation } from '../../types/relation.ts';
import { FLOATING, INTEGER, nullableIf, structOf, TEXT } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { escapeMarkup } from '../markup.ts';
import { layoutTable } from '../text-table.ts';
import { controlSlot, controlView } from './control.ts';
import { listLiteral, numberLiteral } from './literals.ts';
import { numberArgument } from './numbers.ts';
import { argumentContent, defaultNames, fitRows, MOST_ROWS, sentContent } from './table-content.ts';
import { tableMembers } from './table-members.ts';

const FALLBACK_ROWS = 50;

function fixedRowCount(call: Call): number | null {
  if (!call.has('fixed_rows')) return null;
  const count = Number(call.constant<number>('fixed_rows', INTEGER));
  if (count >= 1 && count <= MOST_ROWS) return count;
  throw call.error(
    `'fixed_rows' of data_table() must be from 1 to ${MOST_ROWS}, but it is ${count}.`,
    'fixed_rows',
  );
}

function tableRelation({ columns, rows }: TableContent, empty: number | null, control: string): Expr {
  const values = rows.map((cells) =>
    cells.map((cell, index): Value => (columns[index].isText ? cell || null : (parseNumber(cell) ?? empty))),
  );
  const type = structOf(
    columns.map(({ name, isText }, index) => ({
      name,
      type: nullableIf(
        values.some((cells) => cells[index] === null),
        isText ? TEXT : FLOATING,
      ),
    })),
  );
  const table = constant({ kind: 'relation', row: type }, tableOf(type, values), {
    key: dataKey(values),
    control,
  });
  return relationExpr(asRelation(table), { members: tableMembers(type, values, control) });
}

/** `columns` and `text_columns` are written only where the call would not otherwise give them. */
function tableEdits(content: TableContent, before: TableContent, call: Call): ArgumentEdit[] {
  const cellLiteral = (cell: string, index: number): string => {
    const number = content.columns[index].isText ? undefined : parseNumber(cell);
    return number === undefined ? quoteText(cell || 'undefined') : numberLiteral(number);
  };
  const rows = listLiteral(content.rows.map((cells) => `[${cells.map(cellLiteral).join(', ')}]`));
  const names = ({ columns }: TableContent, textOnly: boolean): string =>
    listLiteral(columns.filter(({ isText }) => isText || !textOnly).map(({ name }) => quoteText(name)));
  const edits: ArgumentEdit[] = [{ name: 'rows', position: 0, literal: rows }];
  const implied = call.has('columns')
    ? names(before, false)
    : listLiteral(defaultNames(content.rows).map(quoteText));
  if (names(content, false) !== implied)
    edits.push({ name: 'columns', position: 1, literal: names(content, false) });
  const impliedText = call.has('text_columns') ? names(before, true) : '[]';
  if (names(content, true) !== impliedText)
    edits.push({ name: 'text_columns', literal: names(content, true) });
  return edits;
}

function fallbackRows({ rows }: TableContent): readonly (readonly string[])[] {
  return rows.length > FALLBACK_ROWS ? [...rows.slice(0, FALLBACK_ROWS), rows[0].map(() => '…')] : rows;
}

function plainText(payload: DataTablePayload): string {
  const table = layoutTable(
    fallbackRows(payload).map((cells) => cells.map(printable)),
    {
      header: payload.columns.map(({ name }) => printable(name)),
      columns: payload.columns.map(({ isText }) => ({ align: isText ? 'left' : 'right' })),
    },
  );
  return payload.label ? `${payload.label}\n${table}` : table;
}

function html(payload: DataTablePayload): string {
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeMarkup(cell)}</${tag}>`).join('')}</tr>`;
  const head = line(
    'th',
    payload.columns.map(({ name }) => name),
  );
  const body = fallbackRows(payload).map((cells) => line('td', cells));
  return `<table><caption>${escapeMarkup(payload.label)}</caption><thead>${head}</thead><tbody>${body.join('')}</tbody></table>`;
}

export const DATA_TABLE: FunctionDeclaration = {
  name: 'data_table',
  category: 'controls',
  parameters: parameters(
    {
      name: 'rows',
      type: 'list(list(number)) or text',
      optional: true,
      help: "Text has one row a line, split by spaces, tabs or commas. 'undefined' is an empty cell.",
    },
    { name: 'columns', type: 'list(text) or count', optional: true, help: 'A, B… if left out.' },
    {
      name: 'text_columns',
      type: 'list(text)',
      optional: true,
      help: 'The columns that hold text, not numbers.',
    },
    {
      name: 'empty',
      type: 'number',
      optional: true,
      help: 'The value of an empty cell: undefined if left out.',
    },
    { name: 'fixed_rows', type: 'integer', optional: true, help: 'Stops the table from growing.' },
    'titles?: boolean',
    'row_numbers?: boolean',
    'label?: text',
  ),
  returns: 'relation',
  help:
    'A relation that the reader edits. It also offers data.A(3), the third value of column A; data.count; and ' +
    'data.sum(A^2), in which rowNumber counts from 1.',
  example:
    "let data = data_table([[0.5, 0.1], [1, 0.3]], columns: ['depth', 'ratio'])\ndata.sum(ratio) / data.count",
  check(call) {
    const slot = controlSlot<TableContent>(call);
    const fixedRows = fixedRowCount(call);
    const written = argumentContent(call, fixedRows);
    const content = slot.moved ?? written;
    const payload: DataTablePayload = {
      control: 'data_table',
      label: call.text('label', slot.name ?? ''),
      ...content,
      fixedRows,
      titles: call.flag('titles', true),
      rowNumbers: call.flag('row_numbers', true),
    };
    slot.show({
      view: controlView(
        payload,
        () => plainText(payload),
        () => html(payload),
      ),
      accept(input, warn) {
        const { text } = (input ?? {}) as { text?: unknown };
        const { columns, rows } =
          typeof text === 'string'
            ? { ...content, rows: splitCells(text, content.columns) }
            : sentContent(input);
        return fitRows(columns, rows, fixedRows, warn);
      },
      write: (state) => tableEdits(state, written, call),
    });
    return tableRelation(content, numberArgument(call, 'empty') ?? null, slot.id);
  },
};
