import { badFile, warnAbout } from '../common/bad-file.ts';
import { utf8 } from '../common/bytes.ts';
import { MAX_UNPACKED_BYTES } from '../common/unpacked.ts';
import { attribute, type Element, elements } from '../common/xml.ts';
import type { DecimalMark } from '../csv/numbers.ts';
import { cellQuoter } from '../csv/quoting.ts';
import type { FormatContext } from '../format.ts';
import { cellString, stringOf } from './strings.ts';
import { type Sheet, Workbook } from './workbook.ts';

const DAY = 86_400_000;
const MAX_ROWS = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;
/** 31 December 9999. */
const LAST_DAY = 2958465;
const quoted = cellQuoter(',');

function dateText(days: number, epoch: number): string {
  // The 1900 system counts a 29 February that never was.
  const leapError = epoch < Date.UTC(1900, 0) && days < 60 ? DAY : 0;
  const [date, time] = new Date(epoch + leapError + Math.round(days * DAY)).toISOString().split('T');
  const clock = time.replace(/(\.000)?Z$/, '');
  if (days < 1) return clock;
  return clock === '00:00:00' ? date : `${date}T${clock}`;
}

function columnNumber(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

/** One sheet as CSV, with a line for each row, so that a sheet is read by the same rules as a file of text. */
export function sheetAsCsv(
  path: string,
  sheet: Sheet,
  decimal: DecimalMark,
  context: FormatContext,
): Uint8Array {
  const workbook = new Workbook(path, context);
  const strings = workbook.sharedStrings();
  const dateStyles = workbook.dateStyles();
  const damaged = (cause: string): Error => badFile(context, path, `in the sheet '${sheet.name}', ${cause}`);
  let firstUncomputed: string | undefined;

  const textOf = (cell: Element): string => {
    const type = attribute(cell, 't');
    if (type === 'inlineStr') return stringOf(cell.content);
    const value = elements(cell.content, 'v').at(0)?.content ?? '';
    if (value === '') {
      if (type !== 'str' && elements(cell.content, 'f').length > 0) firstUncomputed ??= attribute(cell, 'r');
      return '';
    }
    if (type === 'b') return String(value === '1');
    if (type === 's') {
      if (Number(value) in strings) return strings[Number(value)];
      throw damaged(`the text of cell ${attribute(cell, 'r')} is missing`);
    }
    const number = Number(value);
    if ((type ?? 'n') !== 'n' || !Number.isFinite(number)) return cellString(value);
    if (dateStyles[Number(attribute(cell, 's') ?? 0)] && number >= 0 && number <= LAST_DAY) {
      return dateText(number, workbook.epoch);
    }
    if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return String(number).replace('.', decimal);
    return /^-?\d{1,18}$/.test(value) ? value : number.toExponential().replace('.', decimal);
  };

  const data = elements(workbook.text(sheet.part), 'sheetData').at(0);
  if (!data) throw damaged('the cells are missing or cut short');
  const lines: { text: string; cells: number }[] = [];
  let width = 0;
  let margin = MAX_COLUMNS;
  let size = 0;
  let line = -1;
  for (const row of elements(data.content, 'row')) {
    line = Number(attribute(row, 'r') ?? line + 2) - 1;
    if (!(Number.isInteger(line) && line >= 0 && line < MAX_ROWS))
      throw damaged(`there can be no row ${line + 1}`);
    if (line % 1024 === 0) context.poll();
    const cells: string[] = [];
    let column = -1;
    for (const cell of elements(row.content, 'c')) {
      const reference = attribute(cell, 'r');
      column = reference === undefined ? column + 1 : columnNumber(reference);
      if (column < 0 || column >= MAX_COLUMNS) throw damaged(`there can be no cell '${reference}'`);
      const text = textOf(cell).trim();
      size += text.length;
      if (text !== '') cells[column] = quoted(text);
    }
    if (cells.length === 0) continue;
    width = Math.max(width, cells.length);
    margin = Math.min(margin, cells.findIndex(Boolean));
    if (size + width * line > MAX_UNPACKED_BYTES / 4) throw damaged('there are too many cells to hold');
    lines[line] = { text: cells.join(','), cells: cells.length };
  }
  if (width === 0) throw damaged('there are no values');
  if (firstUncomputed) {
    warnAbout(
      context,
      path,
      `formulas such as the one in ${firstUncomputed} have no saved ` +
        `result, and are read as empty. Open and save the workbook in a spreadsheet program to compute them.`,
    );
  }
  return utf8.encode(
    `\ufeff${lines.map(({ text, cells }) => text.slice(margin) + ','.repeat(width - cells)).join('\n')}\n`,
  );
}
