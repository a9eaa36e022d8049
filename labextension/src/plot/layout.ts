import type { Layout } from 'plotly.js';
import {
  CATEGORY_SLANT,
  COLOUR_SCALE,
  DASH_PATTERNS,
  type PlotAxis,
  type PlotPayload,
  type Range,
  shortened,
  type Zoom,
} from '../../../kernel/src/protocol/plot.ts';
import { isDarkTheme, themeValue } from '../core/theme.ts';
import { AXIS_TITLE_SIZE, type FittedFrame, fittedFrame, TITLE_FONT } from './frame.ts';
import { categoryName, plain } from './text.ts';

const TITLE_BASELINE = 22;

export interface PlotTheme {
  readonly font: string;
  readonly ink: string;
  readonly faintInk: string;
  readonly grid: string;
  readonly axis: string;
  readonly background: string;
}

export function plotTheme(): PlotTheme {
  const font = themeValue('--jp-ui-font-family') || 'system-ui, sans-serif';
  return isDarkTheme()
    ? { font, ink: '#e6e8eb', faintInk: '#a9b0b8', grid: '#2a2d31', axis: '#687078', background: '#111111' }
    : { font, ink: '#24292f', faintInk: '#57606a', grid: '#e9ebee', axis: '#9aa1a9', background: '#ffffff' };
}

/** Ticks at 1, 2 and 5 over a few decades, and else at whole decades. */
function logStep(ratio: number): string | number {
  return ratio < 300 ? 'D2' : Math.ceil(Math.log10(ratio) / 8);
}

/** Left to itself plotly draws about five, however short the axis. */
function mostTicks(length: number): number | undefined {
  return length < 180 ? Math.max(2, Math.floor(length / 45)) : undefined;
}

function titleText(lines: readonly string[]): string {
  return lines.map(plain).join('<br>');
}

function axisLayout(
  axis: PlotAxis,
  title: readonly string[],
  zoomed: Range | undefined,
  theme: PlotTheme,
): Record<string, unknown> {
  const { log, categories } = axis;
  const range = zoomed ?? axis.range;
  const [least, most] = range.map(Math.abs).sort((a, b) => a - b);
  const common = {
    title: { text: titleText(title), font: { size: AXIS_TITLE_SIZE, color: theme.ink }, standoff: 8 },
    range: log ? range.map(Math.log10) : [...range],
    autorange: false,
    constrain: 'domain',
    tickfont: { color: theme.faintInk },
    ticks: '',
    ticklabelstandoff: 4,
  };
  if (categories) {
    const aliases = categories.map((name) => [categoryName(name), plain(shortened(name))]);
    return {
      ...common,
      type: 'category',
      categoryorder: 'array',
      categoryarray: categories.map(categoryName),
      labelalias: Object.fromEntries(aliases.filter(([name, alias]) => name !== alias)),
      showgrid: false,
    };
  }
  return {
    ...common,
    type: log ? 'log' : 'linear',
    // 20k and 3M read well for money and counts; 20μ does not for a probability.
    exponentformat: most < 0.01 || most >= 1e15 || (log && least < 0.001) ? 'power' : 'B',
    minorloglabels: 'complete',
    dtick: log && most / least >= 8 ? logStep(most / least) : undefined,
    gridcolor: theme.grid,
    zerolinecolor: theme.axis,
  };
}

function colourAxis(
  { z }: PlotPayload,
  title: readonly string[],
  theme: PlotTheme,
): Record<string, unknown> | undefined {
  if (!z) return undefined;
  return {
    colorscale: COLOUR_SCALE.map((colour, index) => [index / (COLOUR_SCALE.length - 1), colour]),
    cmin: Math.min(...z.range),
    cmax: Math.max(...z.range),
    colorbar: {
      title: { text: titleText(title), side: 'right', font: { size: AXIS_TITLE_SIZE, color: theme.ink } },
      thickness: 12,
      outlinewidth: 0,
      x: 1,
      xpad: 10,
      ypad: 0,
      tickfont: { color: theme.faintInk },
    },
  };
}

function legendPlace({ legendAtSide, legendBelow, height, top, bottom }: FittedFrame): object {
  if (legendAtSide) return { x: 1, y: 1 };
  if (legendBelow === 0) return { orientation: 'h', x: 0, y: 1, yanchor: 'bottom' };
  const y = (legendBelow - bottom) / Math.max(1, height - top - bottom);
  return { orientation: 'h', x: 0, y, yanchor: 'top', maxheight: legendBelow };
}

export function plotlyLayout(
  payload: PlotPayload,
  width: number,
  zoom: Zoom,
  theme: PlotTheme,
): Partial<Layout> {
  const frame = fittedFrame(payload, width, theme.font);
  const { left, right, top, bottom, height, slanted, titles } = frame;
  const rules = payload.traces.filter((trace) => trace.kind === 'rule').filter(({ y }) => Number.isFinite(y));
  const layout = {
    width,
    height,
    margin: { l: left, r: right, t: top, b: bottom, autoexpand: false },
    paper_bgcolor: 'rgba(0,0,0,0)',
    plot_bgcolor: 'rgba(0,0,0,0)',
    font: { family: theme.font, size: 12, color: theme.ink },
    title: {
      text: titleText(titles.main),
      font: { ...TITLE_FONT },
      ...{ xref: 'paper', x: 0, xanchor: 'left' },
      // This places the first baseline, however many lines follow.
      ...{ y: 1 - TITLE_BASELINE / height, yanchor: 'bottom' },
    },
    xaxis: {
      ...axisLayout(payload.x, titles.x, zoom.x, theme),
      tickangle: slanted ? -CATEGORY_SLANT : 0,
      nticks: payload.x.categories ? undefined : mostTicks(width - left - right),
    },
    yaxis: {
      ...axisLayout(payload.y, titles.y, zoom.y, theme),
      scaleanchor: payload.equalAxes ? 'x' : false,
    },
    coloraxis: colourAxis(payload, titles.z, theme),
    barmode: 'overlay',
    showlegend: payload.legend,
    legend: {
      uirevision: 'kept',
      tracegroupgap: 0,
      traceorder: 'normal',
      ...legendPlace(frame),
    },
    shapes: rules.map(({ name, colour, dash, y }) => ({
      ...{ type: 'line', xref: 'paper', x0: 0, x1: 1, y0: y, y1: y },
      line: { color: colour, width: 1.6, dash: DASH_PATTERNS[dash] ?? 'solid' },
      name: plain(shortened(name)),
      showlegend: payload.legend && name !== '',
    })),
    hovermode: 'closest',
    hoverlabel: {
      bgcolor: theme.background,
      bordercolor: theme.axis,
      font: { color: theme.ink },
      align: 'left',
    },
    modebar: { bgcolor: theme.background, color: theme.axis, activecolor: theme.ink },
  };
  return layout as unknown as Partial<Layout>;
}
