import type { ReadableFile } from '../../protocol/host.ts';
import { type CsvLayout, openCsv } from '../csv/open.ts';
import { CsvPartition } from '../csv/partition.ts';
import type { FormatContext, TableFormat } from '../format.ts';
import { memoryFile } from '../common/bytes.ts';
import { chooseLayer } from '../common/options.ts';
import { unpacked } from '../common/unpacked.ts';
import { sheetAsCsv } from './sheet.ts';
import { type Sheet, Workbook } from './workbook.ts';

function sheetText(path: string, sheet: Sheet, context: FormatContext): ReadableFile {
  return memoryFile(unpacked(path, sheet.part, context, () => sheetAsCsv(path, sheet, context)));
}

export const xlsxReader: TableFormat<CsvLayout & { readonly sheet: Sheet }> = {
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
    const table = openCsv(sheetText(path, sheet, context), { ...request, options }, context);
    return { ...table, format: 'xlsx', layout: { ...table.layout, sheet } };
  },
  read(table, partition, columns, context) {
    const file = sheetText(table.path, table.layout.sheet, context);
    return new CsvPartition(file, table, partition, context).read(columns);
  },
};
