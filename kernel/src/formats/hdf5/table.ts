import { columnOf } from '../../columns/builders.ts';
import { type Column, type Page, partitionSize, valueAt } from '../../columns/column.ts';
import { listOf, type Member, structOf } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import type { ColumnRequest, FormatContext, OpenRequest, TableDescription, TableFormat } from '../format.ts';
import { decodeCells } from '../grids/encoding.ts';
import { isWide } from '../grids/numbers.ts';
import { type ArrayFile, type Elements, sizeOfShape, stridesOf, valuesOf } from '../grids/variable.ts';
import { interpreted } from './conventions.ts';
import { requireVariable, withArrays } from './open.ts';
import type { Slab } from './selection.ts';
import { type Field, type TableLayout, tableLayoutOf } from './table-layout.ts';

/**
 * Rows are read a window at a time: a hyperslab of consecutive rows that covers whole chunks where it can, so that
 * a chunk is not decoded again for each of the partitions within it.
 */
interface Layout extends TableLayout {
  readonly window: readonly number[];
  readonly partitionRows: number;
}

const MAX_WINDOW_CELLS = 2 ** 22;
const MAX_KEPT_CELLS = 2 ** 24;

/** The last window read of each field, by the file that it came from. */
const keptWindows = new WeakMap<ArrayFile, Map<string, { slab: string; elements: Elements }>>();

/** The shape with the pivoted axis folded away. */
function rowShape({ pivot }: TableLayout, shape: readonly number[]): number[] {
  return shape.map((length, axis) => (axis === pivot?.axis ? 1 : length));
}

function foldedLength({ pivot, shape }: TableLayout): number {
  return pivot ? shape[pivot.axis] : 1;
}

function withWindows(layout: TableLayout): Layout {
  const rows = rowShape(layout, layout.shape).map((length) => length || 1);
  const chunks = rowShape(layout, layout.chunks);
  const strides = stridesOf(rows);
  const folded = foldedLength(layout) || 1;
  const partitionRows = Math.ceil(partitionSize(sizeOfShape(rows) * folded) / folded);
  const chunked = chunks.findIndex((length, axis) => length > 1 && rows[axis] > 1);
  const band = chunked < 0 ? 1 : Math.min(chunks[chunked], rows[chunked]) * strides[chunked];
  const wanted = Math.min(
    band * Math.max(1, Math.floor(partitionRows / band)),
    Math.ceil(MAX_WINDOW_CELLS / folded),
  );
  const window = rows.map((length, axis) =>
    Math.max(1, Math.min(length, Math.floor(wanted / strides[axis]))),
  );
  return { ...layout, window, partitionRows };
}

/** Windows cut one axis; those before it go one step at a time, and those after it are whole. */
function tiling(layout: Layout): { counts: number[]; parts: number } {
  const counts = rowShape(layout, layout.shape).map((length, axis) =>
    Math.ceil(length / layout.window[axis]),
  );
  return { counts, parts: Math.ceil(sizeOfShape(layout.window) / layout.partitionRows) };
}

/** The window of a partition, and its rows within that. The last window's last partitions may be empty. */
function locate(layout: Layout, partition: number): { slab: Slab; from: number; length: number } {
  const { shape, window, pivot, partitionRows } = layout;
  const { counts, parts } = tiling(layout);
  const index = Math.floor(partition / parts);
  const start = stridesOf(counts).map(
    (stride, axis) => (Math.floor(index / stride) % counts[axis]) * window[axis],
  );
  const count = shape.map((length, axis) =>
    axis === pivot?.axis ? length : Math.min(window[axis], length - start[axis]),
  );
  const from = (partition % parts) * partitionRows;
  const length = Math.max(0, Math.min(partitionRows, sizeOfShape(rowShape(layout, count)) - from));
  return { slab: { start, count }, from, length };
}

/** For each row, and each of its `repeats` steps along the pivot, the place of a field's element in its window. */
function placesOf(
  layout: Layout,
  field: Field,
  { count }: Slab,
  from: number,
  length: number,
  repeats: number,
): Int32Array {
  const own = stridesOf(field.axes.map((axis) => count[axis]));
  const steps = count.map((_, axis) => own[field.axes.indexOf(axis)] ?? 0);
  const pivotStep = layout.pivot ? steps[layout.pivot.axis] : 0;
  const rows = rowShape(layout, count);
  const position = stridesOf(rows).map((stride, axis) => Math.floor(from / stride) % rows[axis]);
  let place = position.reduce((sum, at, axis) => sum + at * steps[axis], 0);
  const places = new Int32Array(length * repeats);
  for (let row = 0; row < length; row++) {
    for (let step = 0; step < repeats; step++) places[row * repeats + step] = place + step * pivotStep;
    for (let axis = rows.length - 1; axis >= 0; axis--) {
      place += steps[axis];
      if (++position[axis] < rows[axis]) break;
      place -= steps[axis] * rows[axis];
      position[axis] = 0;
    }
  }
  return places;
}

function windowOf(file: ArrayFile, field: Field, whole: Slab, fileName: string): Elements {
  const [start, count] = [whole.start, whole.count].map((list) => field.axes.map((axis) => list[axis]));
  if (field.path === undefined) return new Float64Array(count[0]).map((_, i) => start[0] + i);
  let kept = keptWindows.get(file);
  if (!kept) keptWindows.set(file, (kept = new Map()));
  const key = `${field.member} ${field.path}`;
  const slab = `${start.join()} ${count.join()}`;
  const known = kept.get(key);
  if (known?.slab === slab) return known.elements;
  kept.delete(key);
  const variable = interpreted(requireVariable(file, field.path, fileName));
  const stored = count.map((length, axis) =>
    Math.max(0, Math.min(length, variable.shape[axis] - start[axis])),
  );
  const part = variable.members?.[field.member ?? -1] ?? variable;
  const elements = sizeOfShape(stored) === 0 ? [] : part.read(start, stored);
  if ([...kept.values()].reduce((cells, other) => cells + other.elements.length, 0) > MAX_KEPT_CELLS)
    kept.clear();
  kept.set(key, { slab, elements });
  return elements;
}

function gather({ type, encoding }: Field, elements: Elements, places: Int32Array): Column {
  const { length } = places;
  if (Array.isArray(elements)) {
    const absent = type.kind === 'floating' ? NaN : null;
    return columnOf(
      type,
      Array.from(places, (place) => elements[place] ?? absent),
    );
  }
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = Number(elements[places[i]]);
  if (encoding) decodeCells(values, encoding);
  if (type.kind === 'floating') return { kind: 'floating', length, values };
  if (isWide(elements) && values.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER)) {
    const exact = (place: number, i: number): Value =>
      Number.isNaN(values[i]) ? null : valuesOf(elements.subarray(place, place + 1))[0];
    return columnOf(type, Array.from(places, exact));
  }
  if (!type.nullable) return { kind: 'integer', length, values };
  const valid = Uint8Array.from(values, (value) => (Number.isNaN(value) ? 0 : 1));
  return { kind: 'integer', length, valid, values: values.map((value) => value || 0) };
}

function splitByPivot({ fields, pivot }: TableLayout): { plain: Field[]; folded: Field[] } {
  const folded = fields.filter((field) => pivot && field.axes.includes(pivot.axis));
  return { plain: fields.filter((field) => !folded.includes(field)), folded };
}

function membersOf(fields: readonly Field[]): Member[] {
  return fields.map(({ name, type }) => ({ name, type }));
}

function open(
  format: string,
  { path, options }: OpenRequest,
  context: FormatContext,
): TableDescription<Layout> {
  const layout = withWindows(
    withArrays(context, path, (file) => tableLayoutOf(file, options, context.host.files.display(path))),
  );
  const { plain, folded } = splitByPivot(layout);
  const members = membersOf(plain);
  if (layout.pivot) members.push({ name: layout.pivot.name, type: listOf(structOf(membersOf(folded))) });
  const { counts, parts } = tiling(layout);

  return {
    format,
    path,
    files: [path],
    type: structOf(members),
    partitions: sizeOfShape(counts) * parts,
    layout,
  };
}

function read(
  table: TableDescription<Layout>,
  partition: number,
  requests: readonly ColumnRequest[],
  context: FormatContext,
): Page {
  const { layout, path, type } = table;
  const { slab, from, length } = locate(layout, partition);
  const { plain, folded } = splitByPivot(layout);
  return withArrays(context, path, (file) => {
    const columnFor = (field: Field, repeats: number): Column => {
      if (length * repeats === 0) return columnOf(field.type, []);
      context.poll();
      const elements = windowOf(file, field, slab, context.host.files.display(path));
      return gather(field, elements, placesOf(layout, field, slab, from, length, repeats));
    };
    const columns = requests.map(({ member }) => {
      if (member < plain.length) return columnFor(plain[member], 1);
      const steps = foldedLength(layout);
      const parts = folded.map((field) => columnFor(field, steps));
      const listAt = (row: number): Value[] =>
        Array.from({ length: steps }, (_, step) => parts.map((part) => valueAt(part, row * steps + step)));
      return columnOf(
        type.members[member].type,
        Array.from({ length }, (_, row) => listAt(row)),
      );
    });
    return { length, columns };
  });
}

/** `format` is the id under which it is registered. */
export function arrayTable(format: string): TableFormat<Layout> {
  return { open: (request, context) => open(format, request, context), read };
}
