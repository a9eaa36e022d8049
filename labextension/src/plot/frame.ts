import {
  CATEGORY_SLANT,
  legendEntries,
  plotFrame,
  type PlotFrame,
  type PlotPayload,
  shortened,
} from '../../../kernel/src/protocol/plot.ts';
import { textWidth, wrapped } from './wrapping.ts';

export const TITLE_FONT = { size: 15, weight: 600 } as const;
export const AXIS_TITLE_SIZE = 12.5;
/** These three are plotly's own spacing. */
const LINE_SPACING = 1.3;
const LEGEND_ROW = 19;
const LEGEND_KEY = 46;
/** The share of the width beyond which a legend goes under the plot. */
const WIDEST_LEGEND = 0.25;

export interface FittedFrame extends PlotFrame {
  readonly height: number;
  /** The height of a legend that stands under the plot, at the foot of the bottom margin. Otherwise 0. */
  readonly legendBelow: number;
  /** Each as its lines. */
  readonly titles: Readonly<Record<'main' | 'x' | 'y' | 'z', readonly string[]>>;
}

function legendHeight(payload: PlotPayload, room: number, family: string): number {
  const widths = legendEntries(payload).map(({ name }) => textWidth(shortened(name), `12px ${family}`));
  const columns = Math.max(1, Math.floor(room / (Math.max(...widths) + LEGEND_KEY + 5)));
  return Math.ceil(widths.length / columns) * LEGEND_ROW + 12;
}

/** The left margin that the first slanted categories need, since each ends at its bar and reaches back from there. */
function slantMargin({ x: { categories = [] } }: PlotPayload, span: number, family: string): number {
  const margins = categories.slice(0, Math.min(8, categories.length / 2)).map((name, index) => {
    const reach =
      textWidth(shortened(name), `12px ${family}`) * Math.cos((CATEGORY_SLANT * Math.PI) / 180) + 6;
    const share = (index + 0.5) / categories.length;
    return (reach - share * span) / (1 - share);
  });
  return Math.ceil(Math.max(0, ...margins));
}

/** The margins for a width that may be a phone's. Titles wrap, and the figure grows so that the data keep their room. */
export function fittedFrame(payload: PlotPayload, width: number, family: string): FittedFrame {
  const usual = plotFrame(payload, width);
  const isCrowded = usual.legendAtSide && usual.right > width * WIDEST_LEGEND;
  const frame = isCrowded ? plotFrame({ ...payload, legend: false }, width) : usual;
  const axisFont = `${AXIS_TITLE_SIZE}px ${family}`;
  const added = (lines: readonly string[], size = AXIS_TITLE_SIZE): number =>
    Math.ceil(Math.max(0, lines.length - 1) * size * LINE_SPACING);
  // An axis's title is centred on the axis, so it can reach into both margins as far as the smaller allows.
  const upright = payload.height - Math.abs(frame.top - frame.bottom) - 8;
  const [y, z] = [payload.y, payload.z].map((axis) => wrapped(axis?.title, upright, axisFont));
  const right = frame.right + added(z);
  const left = Math.max(
    frame.left + added(y),
    frame.slanted ? slantMargin(payload, width - right, family) : 0,
  );
  const x = wrapped(payload.x.title, width - Math.abs(left - right) - 8, axisFont);
  const main = wrapped(
    payload.title,
    width - left - 4,
    `${TITLE_FONT.weight} ${TITLE_FONT.size}px ${family}`,
  );
  const legendBelow = isCrowded ? legendHeight(payload, width - left - right, family) : 0;
  const [above, below] = [added(main, TITLE_FONT.size), added(x) + legendBelow];
  return {
    ...frame,
    left,
    right,
    top: frame.top + above,
    bottom: frame.bottom + below,
    height: payload.height + above + below,
    legendBelow,
    titles: { main, x, y, z },
  };
}
