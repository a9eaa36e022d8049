import { rewriteCalls } from '../syntax/rewrite.ts';
import type { Cell } from './cell.ts';
import type { Program } from './program.ts';

/** The cells that `cell` reads from, however indirectly, and then itself: an order in which they can run again. */
export function cellsBehind(cell: Cell, program: Program): Cell[] {
  const needs = new Map<Cell, Cell[]>([[cell, []]]);
  for (const [reader, read] of needs) {
    for (const part of reader.parts) {
      for (const { definition } of part.update().lookups.values()) {
        const definer = definition?.part.cell ?? reader;
        if (definer !== reader) read.push(definer);
        if (!needs.has(definer)) needs.set(definer, []);
      }
    }
  }
  // Where a client tells no order, a cell may have been written before one that it now reads.
  const ordered = new Set<Cell>();
  const place = (next: Cell): void => {
    const read = needs.get(next);
    if (!read) return;
    needs.delete(next);
    read.forEach(place);
    ordered.add(next);
  };
  [...program.cells.filter((other) => other !== cell), cell].forEach(place);
  return [...ordered];
}

/** A cell's text with its controls' values, even those that are being dragged or played. */
export function currentText(cell: Cell): string {
  const controls = cell.parts.flatMap((part) => [...part.update().controls.values()]);
  const edits = controls
    .filter(({ id }) => cell.moved.has(id))
    .map(({ id, address, control }) => ({ call: address, edits: control.write(cell.moved.get(id)) }));
  return rewriteCalls(cell.text, edits, true).text;
}

/** Every file that was looked for to check these cells and to show their outputs. Some may not exist. */
export function filesBehind(cells: readonly Cell[], program: Program): string[] {
  return [
    ...program.baseProject().files,
    ...cells.flatMap(({ parts }) => parts.flatMap((part) => part.update().files.paths)),
    ...cells.flatMap(({ outputs }) => outputs.flatMap(({ files }) => files?.paths ?? [])),
  ];
}
