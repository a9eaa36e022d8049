import {
  anchorLabel,
  LABEL_LINE_HEIGHT,
  labelPadding,
  type LabelPayload,
  labelStart,
  type Size,
} from '../../protocol/label.ts';
import {
  CATEGORY_SLANT,
  CHARACTER_WIDTH,
  COLOUR_SCALE,
  describePlot,
  legendEntries,
  plotFrame,
  type PlotFrame,
  type PlotPayload,
  shortened,
} from '../../protocol/plot.ts';
import { displayWidth } from '../../protocol/text-width.ts';
import { rampColour } from '../colours.ts';
import { svgDocument, tag, textTag } from '../svg.ts';
import { Scale } from './scale.ts';
import { type Projection, traceMarks } from './svg-marks.ts';
import { ticksOf } from './ticks.ts';

const WIDTH = 720;
const CAPTION_HEIGHT = 24;
/** The width of a character of a bold title, as a share of its size. */
const TITLE_CHARACTER = 0.6;
const INK = '#24292f';
const FAINT_INK = '#57606a';
const GRID = '#e6e8eb';
const AXIS = '#9aa1a9';
/** In pixels: far out of view, yet small enough for any renderer. */
const FAR = 1e5;

/** A picture cannot measure its font, so a title that looks too long for its room is set smaller. */
function titleSize(title: string, room: number, usual: number): number {
  return Math.min(usual, Math.max(7, room / (displayWidth(title) * TITLE_CHARACTER)));
}

function plottingArea({ x, y, height, equalAxes }: PlotPayload, frame: PlotFrame): Size {
  const room = {
    width: WIDTH - frame.left - frame.right,
    height: Math.max(40, height - frame.top - frame.bottom),
  };
  if (!equalAxes) return room;
  const aspect = Math.abs((x.range[1] - x.range[0]) / (y.range[1] - y.range[0]));
  return {
    width: Math.min(room.width, room.height * aspect),
    height: Math.min(room.height, room.width / aspect),
  };
}

function projectionOf({ x, y, z }: PlotPayload, area: Size): Projection {
  const across = new Scale(x.range, x.log, area.width);
  const upward = new Scale(y.range, y.log, area.height);
  const near = (pixel: number): number => (Number.isNaN(pixel) ? -FAR : Math.max(-FAR, Math.min(FAR, pixel)));
  return {
    x: (value) => near(across.pixel(value)),
    y: (value) => area.height - near(upward.pixel(value)),
    colours: z?.range ?? [0, 1],
  };
}

function axes(
  { x, y }: PlotPayload,
  frame: PlotFrame,
  { width, height }: Size,
  projection: Projection,
): string[] {
  const rule = (d: string, value: number): string => tag('path', { d, stroke: value === 0 ? AXIS : GRID });
  const across = ticksOf(x, x.categories ? width / 16 : width / 70).flatMap((tick) => {
    const left = Math.round(projection.x(tick.value));
    const turn = frame.slanted ? ` rotate(-${CATEGORY_SLANT})` : '';
    const place = {
      transform: `translate(${left} ${Math.round(height) + 16})${turn}`,
      'text-anchor': turn ? 'end' : 'middle',
    };
    return [
      x.categories ? '' : rule(`M${left + 0.5} 0V${Math.round(height)}`, tick.value),
      textTag(tick.text, place),
    ];
  });
  const upward = ticksOf(y, y.categories ? height / 14 : height / 36).flatMap((tick) => {
    const top = Math.round(projection.y(tick.value));
    const place = { x: -7, y: top + 4, 'text-anchor': 'end' };
    return [
      y.categories ? '' : rule(`M0 ${top + 0.5}H${Math.round(width)}`, tick.value),
      textTag(tick.text, place),
    ];
  });
  const centred = { 'text-anchor': 'middle', fill: INK };
  const upright = `translate(${16 - frame.left} ${Math.round(height / 2)}) rotate(-90)`;
  return [
    ...across,
    ...upward,
    x.title ? textTag(x.title, { x: width / 2, y: height + frame.bottom - 8, ...centred }) : '',
    y.title ? textTag(y.title, { transform: upright, ...centred }) : '',
  ];
}

function legend(payload: PlotPayload, { legendAtSide }: PlotFrame, area: Size): string[] {
  let left = legendAtSide ? area.width + 14 : 0;
  return legendEntries(payload).map(({ name, colour }, index) => {
    const [x, y] = [left, legendAtSide ? 10 + index * 17 : -11];
    if (!legendAtSide) left += displayWidth(shortened(name)) * CHARACTER_WIDTH + 34;
    return (
      tag('rect', { x, y: y - 9, width: 10, height: 10, rx: 2, fill: colour }) +
      textTag(shortened(name), { x: x + 15, y, fill: INK })
    );
  });
}

function colourBar({ z }: PlotPayload, { width, height }: Size): string[] {
  if (!z) return [];
  const steps = 32;
  const scale = new Scale(z.range, false, height);
  const shades = Array.from({ length: steps }, (_, i) =>
    tag('rect', {
      x: width + 12,
      y: (height * i) / steps,
      width: 12,
      height: height / steps + 0.5,
      fill: rampColour(COLOUR_SCALE, 1 - (i + 0.5) / steps),
    }),
  );
  const ticks = ticksOf({ ...z, log: false }, 6).map((tick) =>
    textTag(tick.text, { x: width + 29, y: height - scale.pixel(tick.value) + 4 }),
  );
  const upright = `translate(${Math.round(width) + 84} ${Math.round(height / 2)}) rotate(-90)`;
  return [
    ...shades,
    ...ticks,
    textTag(z.title ?? '', { transform: upright, 'text-anchor': 'middle', fill: INK }),
  ];
}

function labelMarks(label: LabelPayload, payload: PlotPayload, area: Size): string {
  const { size = 13, colour = INK, frame, justify } = label;
  const lines = label.text.split('\n');
  const padding = labelPadding(label);
  const inset = padding.width + frame;
  const width = Math.max(...lines.map(displayWidth)) * size * 0.56 + 2 * inset;
  const height = lines.length * size * LABEL_LINE_HEIGHT + 2 * (padding.height + frame);
  const point = {
    x:
      label.x === undefined
        ? undefined
        : new Scale(payload.x.range, payload.x.log, area.width).pixel(label.x),
    y:
      label.y === undefined
        ? undefined
        : area.height - new Scale(payload.y.range, payload.y.log, area.height).pixel(label.y),
  };
  const anchors = anchorLabel(label, area, point);
  if (!anchors) return '';
  const place = { left: labelStart(anchors[0], width), top: labelStart(anchors[1], height) };
  const box = tag('rect', {
    x: place.left + frame / 2,
    y: place.top + frame / 2,
    width: width - frame,
    height: height - frame,
    fill: label.background ?? 'none',
    stroke: label.frameColour ?? colour,
    'stroke-width': frame,
  });
  const [along, anchor] = {
    left: [inset, 'start'],
    center: [width / 2, 'middle'],
    right: [width - inset, 'end'],
  }[justify];
  const rows = lines.map((line, i) =>
    textTag(line, {
      x: place.left + Number(along),
      y: place.top + frame + padding.height + size * (1 + i * LABEL_LINE_HEIGHT),
    }),
  );
  const font = {
    fill: colour,
    'text-anchor': anchor,
    'font-size': size,
    'font-family': label.family,
    'font-weight': label.bold ? 'bold' : undefined,
    'font-style': label.italic ? 'italic' : undefined,
    'xml:space': 'preserve',
  };
  return box + tag('g', font, rows.join(''));
}

/** The plot as a picture that needs no script. */
export function plotSvg(payload: PlotPayload): string {
  const { title, formula, note, traces, labels } = payload;
  const frame = plotFrame(payload, WIDTH);
  const area = plottingArea(payload, frame);
  const projection = projectionOf(payload, area);
  const above = formula ? CAPTION_HEIGHT : 0;
  const height = Math.ceil(above + frame.top + area.height + frame.bottom + (note ? 16 : 0));
  // An inner picture clips its content, and needs no id that another plot on the page might share.
  const clipped = [
    ...traces.map((trace) => traceMarks(trace, projection)),
    ...labels.map((label) => labelMarks(label, payload, area)),
  ];
  const plot = [
    ...axes(payload, frame, area, projection),
    tag('svg', { ...area }, clipped.join('')),
    ...legend(payload, frame, area),
    ...colourBar(payload, area),
  ];
  const content = [
    formula
      ? textTag(shortened(formula, 84), {
          x: frame.left,
          y: 20,
          'font-family': 'monospace',
          'font-size': 13,
          fill: INK,
        })
      : '',
    title
      ? textTag(title, {
          x: frame.left,
          y: above + 23,
          'font-size': titleSize(title, WIDTH - frame.left, 15),
          'font-weight': 600,
          fill: INK,
        })
      : '',
    tag(
      'g',
      { transform: `translate(${Math.round(frame.left)} ${Math.round(above + frame.top)})` },
      plot.join(''),
    ),
    note ? textTag(note, { x: frame.left, y: height - 6, 'font-size': 11 }) : '',
  ];
  const style = { 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: FAINT_INK };
  return svgDocument({ width: WIDTH, height }, describePlot(payload), style, content);
}
