import { glyphLines, render, truncate, widthOf, wrap, type Glyph } from './styled-text.ts';

export interface TextColumn {
  /** A fixed width in terminal columns, indent included. Without it the column fits its cells. */
  readonly width?: number;
  readonly maxWidth?: number;
  readonly indent?: number;
  readonly align?: 'left' | 'right';
  /**
   * What a cell too wide for the column does: end in `…` (the default), go on below, or run into the columns to its
   * right, whose cells then start a line lower.
   */
  readonly overflow?: 'truncate' | 'wrap' | 'span';
}

export interface TableLayout {
  readonly columns?: readonly TextColumn[];
  /** Titles, with a rule under them. */
  readonly header?: readonly string[];
  /** The widest a line may be. Columns without a fixed width shrink to fit, those that wrap first. */
  readonly width?: number;
  /** Spaces between columns: 2 by default. */
  readonly gap?: number;
  /** How far a wrapped line is indented: 2 by default. */
  readonly wrapIndent?: number;
}

type Cell = Glyph[][];

interface PlacedColumn extends Required<Pick<TextColumn, 'align' | 'overflow'>> {
  /** Where its text starts, and the room for it. */
  readonly left: number;
  readonly room: number;
}

const NARROWEST = { wrap: 20, other: 6 };

function columnWidths(rows: readonly Cell[][], columns: readonly TextColumn[], available: number): number[] {
  const widths = columns.map(({ width, maxWidth = Infinity, indent = 0, overflow }, index) => {
    if (width !== undefined) return width;
    // A cell that spans anyway must not widen its column.
    const counts = (need: number): boolean => overflow !== 'span' || need <= maxWidth;
    const needs = rows.flatMap((row) => row[index] ?? []).map((line) => indent + widthOf(line));
    return Math.min(
      maxWidth,
      available,
      needs.filter(counts).reduce((a, b) => Math.max(a, b), indent + 1),
    );
  });
  let excess = widths.reduce((a, b) => a + b, 0) - available;
  for (const wrapsOnly of [true, false]) {
    const shrinkable = [...columns.keys()].filter(
      (index) => columns[index].width === undefined && (!wrapsOnly || columns[index].overflow === 'wrap'),
    );
    for (; excess > 0 && shrinkable.length > 0; excess--) {
      const widest = shrinkable.reduce((a, b) => (widths[b] > widths[a] ? b : a));
      if (widths[widest] <= (wrapsOnly ? NARROWEST.wrap : NARROWEST.other)) break;
      widths[widest]--;
    }
  }
  return widths;
}

function placeColumns(rows: readonly Cell[][], layout: TableLayout): PlacedColumn[] {
  const { gap = 2, width = Infinity } = layout;
  const count = rows.reduce((most, row) => Math.max(most, row.length), layout.columns?.length ?? 0);
  const columns = Array.from({ length: count }, (_, index) => layout.columns?.[index] ?? {});
  const widths = columnWidths(rows, columns, Math.max(1, width - gap * (count - 1)));
  let edge = 0;
  return columns.map(({ indent = 0, align = 'left', overflow = 'truncate' }, index) => {
    const left = edge + indent;
    edge += widths[index] + gap;
    return { left, room: Math.max(1, widths[index] - indent), align, overflow };
  });
}

function layoutRow(row: readonly Cell[], columns: readonly PlacedColumn[], layout: TableLayout): string[] {
  const lines: { text: string; width: number }[] = [];
  const last = columns[columns.length - 1];
  let top = 0;
  row.forEach((cell, index) => {
    const { left, room, align, overflow } = columns[index];
    const spans = overflow === 'span' && cell.some((line) => widthOf(line) > room);
    const reach = spans ? Math.max(room, (layout.width ?? last.left + last.room) - left) : room;
    const hang = Math.min(layout.wrapIndent ?? 2, Math.max(0, reach - 2));
    let at = top;
    for (const line of cell) {
      const pieces = overflow === 'truncate' ? [truncate(line, room)] : wrap(line, reach, reach - hang);
      pieces.forEach((piece, count) => {
        const target = (lines[at++] ??= { text: '', width: 0 });
        if (piece.length === 0) return;
        const shift = align === 'right' && !spans ? room - widthOf(piece) : count > 0 ? hang : 0;
        const padding = Math.max(0, left + shift - target.width);
        target.text += ' '.repeat(padding) + render(piece);
        target.width += padding + widthOf(piece);
      });
    }
    if (spans) top = at;
  });
  const texts = lines.map(({ text }) => text);
  while (texts.length > 1 && texts.at(-1) === '') texts.pop();
  return texts.length > 0 ? texts : [''];
}

/**
 * Lays out rows as lines of text, with no final line break. A cell may hold line breaks and ANSI colours, so pass
 * users' data through `printable` first.
 */
export function layoutTable(rows: readonly (readonly string[])[], layout: TableLayout = {}): string {
  const cells = (layout.header ? [layout.header, ...rows] : rows).map((row) => row.map(glyphLines));
  const columns = placeColumns(cells, layout);
  if (layout.header)
    cells.splice(
      1,
      0,
      columns.map(({ room }) => glyphLines('-'.repeat(room))),
    );
  return cells.flatMap((row) => layoutRow(row, columns, layout)).join('\n');
}

/** Running text, wrapped to a width. */
export function layoutParagraph(text: string, width: number, indent = 0): string {
  return layoutTable([[text]], { width, wrapIndent: 0, columns: [{ indent, overflow: 'wrap' }] });
}
