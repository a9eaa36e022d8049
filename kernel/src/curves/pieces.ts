import { LaharError } from '../protocol/errors.ts';

/** A point, a constant or a function over a range, with its values at the two ends. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly first: number;
  readonly last: number;
  /** The number of its function; -1 for a straight line between `first` and `last`. */
  readonly source: number;
}

export interface PieceRules {
  /** Whether straight lines cross the gaps. */
  readonly interpolate: boolean;
  /** Whether a range includes its upper bound, where no other starts there. */
  readonly closeUpper: boolean;
}

/** Pieces in ascending order, one array for each of their properties. Plain data. */
export interface Pieces {
  readonly xs: Float64Array;
  readonly ends: Float64Array;
  readonly closed: Uint8Array;
  readonly firsts: Float64Array;
  readonly slopes: Float64Array;
  readonly sources: Int32Array;
}

function describe({ from, to }: Piece): string {
  return from === to ? `the point at ${from}` : `the range from ${from} to ${to}`;
}

function checkOrder(piece: Piece, before: Piece | undefined): void {
  if (Number.isNaN(piece.from) || Number.isNaN(piece.to)) {
    throw new LaharError('data', 'A piece of this function has an undefined x.');
  }
  if (piece.to < piece.from) {
    throw new LaharError('data', `The range from ${piece.from} to ${piece.to} ends before it starts.`);
  }
  if (before && (piece.from < before.to || piece.from === before.from)) {
    const message = `The pieces of this function overlap: ${describe(before)} and ${describe(piece)}.`;
    throw new LaharError('data', message, { hint: 'A range may start where another ends, but not sooner.' });
  }
}

export function arrangePieces(given: readonly Piece[], { interpolate, closeUpper }: PieceRules): Pieces {
  const ordered = given.toSorted((a, b) => a.from - b.from || a.to - b.to);
  const pieces: (Piece & { readonly closed: boolean })[] = [];
  for (const [i, piece] of ordered.entries()) {
    checkOrder(piece, ordered[i - 1]);
    const next = ordered.at(i + 1);
    pieces.push({ ...piece, closed: piece.from === piece.to || (closeUpper && next?.from !== piece.to) });
    if (interpolate && next && next.from > piece.to) {
      pieces.push({
        from: piece.to,
        to: next.from,
        first: piece.last,
        last: next.first,
        source: -1,
        closed: false,
      });
    }
  }
  return {
    xs: Float64Array.from(pieces, (piece) => piece.from),
    ends: Float64Array.from(pieces, (piece) => piece.to),
    closed: Uint8Array.from(pieces, (piece) => Number(piece.closed)),
    firsts: Float64Array.from(pieces, (piece) => piece.first),
    slopes: Float64Array.from(pieces, ({ from, to, first, last }) =>
      first === last ? 0 : (last - first) / (to - from),
    ),
    sources: Int32Array.from(pieces, (piece) => piece.source),
  };
}

/** The piece that holds `x`, or -1. */
export function pieceAt({ xs, ends, closed }: Pieces, x: number): number {
  let low = 0;
  let high = ends.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (x < ends[middle] || (x === ends[middle] && closed[middle] === 1)) high = middle;
    else low = middle + 1;
  }
  return low < xs.length && x >= xs[low] ? low : -1;
}

export function lineAt({ xs, firsts, slopes }: Pieces, piece: number, x: number): number {
  // A constant may reach to infinity.
  return slopes[piece] === 0 ? firsts[piece] : firsts[piece] + slopes[piece] * (x - xs[piece]);
}
