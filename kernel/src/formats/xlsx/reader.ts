import type { ReadableFile } from '../../protocol/host.ts';
import { memoryFile } from '../common/bytes.ts';
import { chooseLayer, textOption } from '../common/options.ts';
import { unpacked } from '../common/unpacked.ts';
import type { DecimalMark } from '../csv/numbers.ts';
import { type CsvLayout, openCsv } from '../csv/open.ts';
import { CsvPartition } from '../csv/partition.ts';
import type { FormatContext, FormatOptions, TableDescription, TableFormat } from '../format.ts';
import { sheetAsCsv } from './sheet.ts';
import { type Sheet, Workbook } from './workbook.ts';

interface Layout extends CsvLayout {
  readonly sheet: Sheet;
  /** The mark with which the sheet's true numbers are written. */
  readonly decimal: DecimalMark;
}

function sheetText(
  path: string,
  { sheet, decimal }: Pick<Layout, 'sheet' | 'decimal'>,
  context: FormatContext,
): ReadableFile {
  return memoryFile(
    unpacked(path, `${sheet.part} ${decimal}`, context, () => sheetAsCsv(path, sheet, decimal, context)),
  );
}

export const xlsxReader: TableFormat<Layout> = {
  open(request, context) {
    const { path } = request;
    const options = {
      ...request.options,
      layer: request.options.sheet ?? request.options.layer,
      delimiter: ',',
    };
    const { sheets } = new Workbook(path, context);
    const offered = options.layer === undefined ? sheets.filter((sheet) => !sheet.isHidden) : sheets;
    const names = offered.map((sheet) => sheet.name);
    const sheet = offered[names.indexOf(chooseLayer({ path, options }, context, names, 'sheet'))];
    const open = (decimal: DecimalMark, given: FormatOptions): TableDescription<Layout> => {
      const table = openCsv(
        sheetText(path, { sheet, decimal }, context),
        { ...request, options: given },
        context,
      );
      return { ...table, format: 'xlsx', layout: { ...table.layout, sheet, decimal } };
    };
    if (textOption(options, 'decimal') === ',') return open(',', options);
    const table = open('.', options);
    // Where text cells have decimal commas, a true 1.234 among them would be read as thousands.
    const hasCommas = table.layout.columns.some(({ decimal }) => decimal === ',');
    return hasCommas ? open(',', { ...options, decimal: ',' }) : table;
  },
  read(table, partition, columns, context) {
    const file = sheetText(table.path, table.layout, context);
    return new CsvPartition(file, table, partition, context).read(columns);
  },
};
