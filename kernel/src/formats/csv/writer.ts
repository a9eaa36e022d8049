import type { Page } from '../../columns/column.ts';
import { counted } from '../../protocol/counts.ts';
import { fileNameOf } from '../../protocol/paths.ts';
import { flagOption } from '../common/options.ts';
import type { FormatContext, TableWriter, WriteRequest } from '../format.ts';
import { TextFile } from '../tabular/buffered-file.ts';
import { cellText, type Leaf, leavesOf, mapLeaf } from '../tabular/leaves.ts';
import { uniqueNames } from '../tabular/names.ts';
import { addGuard, cellQuoter } from './quoting.ts';

export function createCsvWriter(
  request: WriteRequest,
  context: FormatContext,
  delimiter: string,
): TableWriter {
  const leaves = leavesOf(request);
  const guards = flagOption(request.options, 'formula-guard', true);
  const quoted = cellQuoter(delimiter);
  let guarded = 0;

  const textCell = (text: string): string => {
    const safe = guards ? addGuard(text) : text;
    if (safe !== text) guarded++;
    return quoted(safe);
  };
  const cellsOf = (page: Page, leaf: Leaf): string[] => {
    const { type } = leaf;
    const isPlain = type.kind === 'integer' || type.kind === 'floating' || type.kind === 'boolean';
    return mapLeaf(page, leaf, (value) =>
      isPlain ? cellText(type, value) : textCell(cellText(type, value)),
    );
  };

  const file = new TextFile(context.host.files.create(request.path));
  const header = uniqueNames(leaves.map((leaf) => leaf.dotted)).map(textCell);
  file.append(`${header.join(delimiter)}\n`);
  return {
    write(page) {
      const columns = leaves.map((leaf) => cellsOf(page, leaf));
      for (let row = 0; row < page.length; row++) {
        let line = columns.length > 0 ? columns[0][row] : '';
        for (let column = 1; column < columns.length; column++) line += delimiter + columns[column][row];
        // A blank line would not be read back as a row.
        file.append(line === '' ? '""\n' : `${line}\n`);
      }
    },
    finish() {
      file.finish();
      if (guarded === 0) return;
      context.warn(
        `In '${fileNameOf(request.path)}', ${counted(guarded, 'cell')} that a spreadsheet ` +
          `would run as a formula got a leading apostrophe. The option formula-guard: false turns this off.`,
      );
    },
    abort: () => file.close(),
  };
}
