import { withFile } from '../common/files.ts';
import type { TableFormat } from '../format.ts';
import { type CsvLayout, openCsv } from './open.ts';
import { CsvPartition } from './partition.ts';

export const csvReader: TableFormat<CsvLayout> = {
  open: (request, context) => withFile(context, request.path, (file) => openCsv(file, request, context)),
  read: (table, partition, columns, context) =>
    withFile(context, table.path, (file) => new CsvPartition(file, table, partition, context).read(columns)),
};
