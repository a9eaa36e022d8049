import type { Points } from '../../../curves/table.ts';
import type { Control } from '../../../display/controls/control.ts';
import type { ControlPayload, NumberRange, TableContent } from '../../../protocol/controls.ts';

export interface TrialMoves {
  /** Moves that between them should reach all that the control can. */
  readonly known: readonly unknown[];
  /** Moves to test that with: what works only for the values that were tried must not pass as live. */
  readonly unseen: readonly unknown[];
  /** Every value but the known ones, if there are few. */
  readonly rest?: readonly unknown[];
}

const COUNTED_FRAMES = 20;
/** A whole number may be part of a name, so up to so many are all tried. */
const MOST_WHOLE_STEPS = 32;
const [KNOWN_PLACES, UNSEEN_PLACES] = [
  [0, 0.25, 0.5, 0.75, 1],
  [0.37, 0.91],
];

function numberMoves(range: NumberRange | null): TrialMoves {
  const { min = 0, max = 1, step = 1 } = range ?? {};
  const span = Number.isFinite(max) ? max - min : COUNTED_FRAMES * step;
  const at = (places: number[]): number[] => [
    ...new Set(places.map((place) => min + (step > 0 ? Math.round((place * span) / step) * step : 0))),
  ];
  const steps = Math.ceil(Math.abs(span / step));
  const isFew = Number.isInteger(min) && Number.isInteger(step) && steps > 0 && steps <= MOST_WHOLE_STEPS;
  const stops = isFew ? Array.from({ length: steps + 1 }, (_, stop) => stop / steps) : [];
  return {
    rest: at(stops).filter((value) => !at(KNOWN_PLACES).includes(value)),
    known: at(KNOWN_PLACES),
    unseen: at(UNSEEN_PLACES),
  };
}

function tableMoves({ columns, rows }: TableContent): TrialMoves {
  const raised = (by: number): TableContent => ({
    columns,
    rows: rows.map((row) =>
      row.map((cell, index) => (columns[index].isText || cell === '' ? cell : String(Number(cell) + by))),
    ),
  });
  return { known: [raised(0), raised(1)], unseen: [raised(2)] };
}

function pointMoves({ xs, ys }: Points): TrialMoves {
  const scaled = (by: number): object => ({ xs: [...xs], ys: Array.from(ys, (y) => y * by) });
  return { known: [scaled(0.5)], unseen: [scaled(0.75)] };
}

/** `payload` is what the control's widget draws. */
export function trialMoves(
  control: Control,
  payload: ControlPayload | { readonly points: Points; readonly control?: undefined },
): TrialMoves {
  switch (payload.control) {
    case 'slider':
    case 'animator':
      return numberMoves(payload.range);
    case 'data_table':
      return tableMoves(payload);
    case 'expression_input':
      return { known: [control.widestMove, payload.text], unseen: [`0.5 * (${String(control.widestMove)})`] };
    case 'checkbox':
      return { known: [!payload.value, payload.value], unseen: [] };
    case 'dropdown':
      return { known: payload.options, unseen: [] };
    case 'examples':
      return { known: payload.titles, unseen: [] };
    case undefined:
      return pointMoves(payload.points);
  }
}
