import type { DataGrid } from '@lumino/datagrid';

type Method = (...args: unknown[]) => void;

/**
 * Lumino paints each cell on a spare canvas, and copies it across before it paints the next. With no GPU the browser
 * then duplicates that whole canvas for every cell. This puts off the copying until all the cells are painted.
 */
export function batchCopies(grid: DataGrid): void {
  const internals = grid as unknown as Partial<Record<'_drawCells' | '_blitContent', Method>>;
  const { _drawCells: paint, _blitContent: copy } = internals;
  // They are private, so another version of Lumino may lack them.
  if (!paint || !copy) return;
  internals._drawCells = (region): void => {
    const copies: unknown[][] = [];
    internals._blitContent = (...args): void => void copies.push(args);
    try {
      paint.call(grid, region);
    } finally {
      internals._blitContent = copy;
    }
    for (const args of copies) copy.apply(grid, args);
  };
}
