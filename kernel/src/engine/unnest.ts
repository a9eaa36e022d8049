import { columnBuilder } from '../columns/builders.ts';
import { type Column, type Page, valueAt } from '../columns/column.ts';
import { take } from '../columns/take.ts';
import type { Runtime } from '../types/operation.ts';
import type { Value } from '../types/values.ts';
import { EXPANDED_PAGE_ROWS } from './join.ts';
import type { UnnestColumn, UnnestStage } from './spec.ts';

type List = readonly Value[] | null;

/** `positions` count from 1, and are 0 for the row of an empty list. */
function outputColumn(output: UnnestColumn, page: Page, rows: Int32Array, positions: Int32Array): Column {
  const { length } = rows;
  if (output.from === 'position') {
    const valid = positions.includes(0)
      ? Uint8Array.from(positions, (position) => Math.min(position, 1))
      : undefined;
    return { kind: 'integer', length, valid, values: Float64Array.from(positions) };
  }
  const source = page.columns[output.index];
  if (output.from === 'carried') return take(source, rows);
  const builder = columnBuilder(output.type, length);
  for (let i = 0; i < length; i++) {
    const list = valueAt(source, rows[i]) as List;
    builder.push(
      list !== null && positions[i] > 0 && positions[i] <= list.length ? list[positions[i] - 1] : null,
    );
  }
  return builder.finish();
}

export function unnester(
  stage: UnnestStage,
  runtime: Runtime,
): (page: Page, emit: (page: Page) => void) => void {
  const rows = new Int32Array(EXPANDED_PAGE_ROWS);
  const positions = new Int32Array(EXPANDED_PAGE_ROWS);
  return (page, emit) => {
    const lists = page.columns.slice(0, stage.lists);
    let length = 0;
    const flush = (): void => {
      runtime.poll();
      const [taken, at] = [rows.subarray(0, length), positions.subarray(0, length)];
      emit({ length, columns: stage.outputs.map((output) => outputColumn(output, page, taken, at)) });
      length = 0;
    };
    for (let row = 0; row < page.length; row++) {
      let longest = 0;
      for (const list of lists) longest = Math.max(longest, (valueAt(list, row) as List)?.length ?? 0);
      for (let position = longest === 0 && stage.emitEmpty ? 0 : 1; position <= longest; position++) {
        rows[length] = row;
        positions[length] = position;
        if (++length === EXPANDED_PAGE_ROWS) flush();
      }
    }
    if (length > 0) flush();
  };
}
