import { LaharError } from '../../protocol/errors.ts';
import { LABEL_LINE_HEIGHT, type LabelPayload } from '../../protocol/label.ts';
import {
  type EditablePoints,
  PALETTE,
  type PlotAxis,
  type PlotPayload,
  type Range,
  type Zoom,
} from '../../protocol/plot.ts';
import { viewExpr } from '../../types/build.ts';
import type { Expr } from '../../types/expr.ts';
import type { LabelView } from '../label.ts';
import type { RenderContext, Rendering, View } from '../view.ts';
import { DEFAULT_RANGE, NOMINAL } from './function-series.ts';
import { type AxisName, Categories, type Layer, type Series, type Stage } from './layer.ts';
import { keepingMarks, limitedRange, type Limits, wantedRange, type Wish, withRoomAbove } from './ranges.ts';
import { isEmpty, isPlaceable, Scale } from './scale.ts';
import { plotSvg } from './svg.ts';
import { plotText } from './text.ts';

export interface AxisSettings extends Limits {
  readonly title?: string;
  readonly log?: boolean;
}

/** Plain data. What is undefined is left to the layers. */
export interface PlotSettings {
  readonly title?: string;
  readonly formula?: string;
  readonly height?: number;
  readonly legend?: boolean;
  readonly equalAxes?: boolean;
  readonly x: AxisSettings;
  readonly y: AxisSettings;
  readonly z: AxisSettings;
  readonly points?: EditablePoints;
}

export interface PlotSpec {
  readonly layers: readonly Layer[];
  readonly labels: readonly (Expr & { readonly view: LabelView })[];
  readonly settings: PlotSettings;
}

/** What keeps the axes still from one frame to the next. */
interface PlotState {
  /** What the held ranges were fitted under: when it changes they are fitted afresh. */
  basis: string;
  held: Partial<Record<AxisName | 'z', Range>>;
  kept: Stage['kept'];
}

const DEFAULT_HEIGHT = 360;
const USUAL_MARGINS = 80;
const LABEL_SIZE = 13;
const MOST_LABEL_SHARE = 0.3;
const DEFAULT_LOG_RANGE: Range = [0.01, 100];

function zoomRange(given: unknown, log: boolean): Range | undefined {
  if (given === undefined || given === null) return undefined;
  const isRange = Array.isArray(given) && given.length === 2 && given[0] !== given[1];
  if (isRange && given.every((end) => typeof end === 'number' && isPlaceable(end, log)))
    return [given[0], given[1]];
  throw new LaharError('usage', 'The plot cannot zoom to that range.');
}

/** The share of the plotting area that the labels along its top edge take. */
function labelShare(labels: readonly LabelPayload[], height: number): number {
  const depths = labels
    .filter(({ position, x, y }) => position.startsWith('top') && x === undefined && y === undefined)
    .map(
      ({ text, size = LABEL_SIZE, offset }) => offset + text.split('\n').length * size * LABEL_LINE_HEIGHT,
    );
  return Math.min(MOST_LABEL_SHARE, Math.max(0, ...depths) / Math.max(1, height - USUAL_MARGINS));
}

/** One frame of a plot: its data, read once and drawn for the fitted ranges or for any zoom. */
class Frame {
  private readonly spec: PlotSpec;
  private readonly stage: Stage;
  private readonly series: readonly Series[];
  private readonly notes: readonly string[];

  constructor(spec: PlotSpec, stage: Stage, series: readonly Series[], notes: readonly string[]) {
    this.spec = spec;
    this.stage = stage;
    this.series = series;
    this.notes = notes;
  }

  /** Fits the axes, moving those in `held` no more than the data needs, and leaves the result there. */
  fit(held: PlotState['held'], roomAbove: number): Pick<PlotPayload, 'x' | 'y' | 'z'> {
    const main = this.series.filter((one) => !one.isMark);
    const series = main.length > 0 ? main : this.series;
    const x = this.axis('x', series, (one) => one.x, held);
    const xScale = new Scale(x.range, x.log, NOMINAL.width);
    const { min, max } = this.spec.settings.y;
    const isFree = min === undefined || max === undefined;
    const y = this.axis('y', series, (one) => (isFree ? one.y(xScale) : undefined), held, roomAbove);
    const yScale = new Scale(y.range, y.log, NOMINAL.height);
    const wishes = series.flatMap((one) => one.z?.(xScale, yScale) ?? []);
    if (wishes.length === 0) return { x, y };
    held.z = wantedRange(wishes, false, [0, 1], held.z, 0);
    return { x, y, z: { title: this.title('z'), range: limitedRange(held.z, this.spec.settings.z, false) } };
  }

  draw({ x, y }: Pick<PlotPayload, 'x' | 'y'>, zoom: Zoom = {}): Pick<PlotPayload, 'traces' | 'note'> {
    const notes: string[] = [];
    const xScale = new Scale(zoom.x ?? x.range, x.log, NOMINAL.width);
    const yScale = new Scale(zoom.y ?? y.range, y.log, NOMINAL.height);
    const traces = this.series.flatMap((one) => one.traces(xScale, yScale, (text) => notes.push(text)));
    return { traces, note: [...new Set([...this.notes, ...notes])].join(' ') || undefined };
  }

  private title(name: AxisName | 'z'): string | undefined {
    const { layers, settings } = this.spec;
    const titles = layers.flatMap((layer) => layer.titles?.[name] ?? []);
    // A function's `x` says less than an attribute's name does.
    return (settings[name].title ?? titles.find((title) => title !== name) ?? titles[0]) || undefined;
  }

  private axis(
    name: AxisName,
    series: readonly Series[],
    wishOf: (one: Series) => Wish | undefined,
    held: PlotState['held'],
    roomAbove = 0,
  ): PlotAxis {
    const title = this.title(name);
    if (this.spec.layers.some((layer) => layer.axes[name] === 'categories')) {
      const categories = this.stage.categories[name].names;
      const range = [-0.5, Math.max(1, categories.length) - 0.5] as const;
      return { title, log: false, categories, range: name === 'x' ? range : [range[1], range[0]] };
    }
    const log = this.stage.log[name];
    const wishesOf = (some: readonly Series[]): Wish[] =>
      some.flatMap((one) => wishOf(one) ?? []).filter((wish) => !isEmpty(wish.extent));
    const marks = wishesOf(this.series.filter((one) => one.isMark && !series.includes(one)));
    const wishes = keepingMarks(wishesOf(series), marks, log, held[name]);
    const wanted = wantedRange(wishes, log, log ? DEFAULT_LOG_RANGE : DEFAULT_RANGE, held[name]);
    if (wishes.length > 0) held[name] = wanted;
    const isFilled = wishes.length === 0 || wishes.some((wish) => wish.tight);
    const roomy = withRoomAbove(wanted, log, isFilled ? 0 : roomAbove);
    return { title, log, range: limitedRange(roomy, this.spec.settings[name], log) };
  }
}

export class PlotView implements View<PlotPayload, PlotState> {
  readonly kind = 'plot';
  readonly spec: PlotSpec;

  constructor(spec: PlotSpec) {
    this.spec = spec;
  }

  async render({ engine, state, isNewScene }: RenderContext<PlotState>): Promise<Rendering<PlotPayload>> {
    const { layers, labels, settings } = this.spec;
    const basis = JSON.stringify([settings.x, settings.y, layers.map(({ titles }) => titles)]);
    if (state.basis !== basis || isNewScene) Object.assign(state, { basis, held: {}, kept: {} });
    const notes: string[] = [];
    let colours = 0;
    const stage: Stage = {
      engine,
      log: { x: settings.x.log ?? false, y: settings.y.log ?? false },
      categories: { x: new Categories(), y: new Categories() },
      xLimits: settings.x,
      kept: (state.kept ??= {}),
      note: (text) => notes.push(text),
      nextColour: () => PALETTE[colours++ % PALETTE.length],
    };
    const series: Series[] = [];
    for (const layer of layers) series.push(...(await layer.read(stage)));
    const texts = [];
    for (const { view } of labels) texts.push(await view.payload(engine));
    const frame = new Frame(this.spec, stage, series, notes);
    const height = settings.height ?? DEFAULT_HEIGHT;
    const roomAbove = labelShare(texts, height);
    let axes = frame.fit((state.held ??= {}), roomAbove);
    const drawn = frame.draw(axes);
    const isNamedByAxis = layers.length === 1 && layers[0].needsLegend === false;
    const payload: PlotPayload = {
      title: settings.title,
      formula: settings.formula,
      points: settings.points,
      height,
      legend:
        settings.legend ??
        (layers.some((layer) => layer.needsLegend) ||
          (!isNamedByAxis && drawn.traces.filter(({ name }) => name !== '').length > 1)),
      equalAxes: settings.equalAxes ?? looksBetterEqual(layers, axes),
      labels: texts,
      ...axes,
      ...drawn,
    };
    return {
      payload,
      fallback: () => ({ 'text/plain': plotText(payload), 'image/svg+xml': plotSvg(payload) }),
      answer(name, body): PlotPayload {
        if (name === 'fit') axes = frame.fit((state.held = {}), roomAbove);
        else if (name !== 'zoom') throw new LaharError('usage', `A plot has no request '${name}'.`);
        const { x, y } = (body ?? {}) as Zoom;
        const zoom = { x: zoomRange(x, axes.x.log), y: zoomRange(y, axes.y.log) };
        return { ...payload, ...axes, ...frame.draw(axes, zoom) };
      },
    };
  }
}

/** A circle should look round, unless that would squeeze the picture into a strip. */
function looksBetterEqual(layers: readonly Layer[], { x, y }: Pick<PlotPayload, 'x' | 'y'>): boolean {
  const aspect = Math.abs((x.range[1] - x.range[0]) / (y.range[1] - y.range[0]));
  return layers.some((layer) => layer.isShape) && !x.log && !y.log && aspect > 1 / 2 && aspect < 4;
}

export function plotExpr(spec: PlotSpec): Expr {
  const { layers, labels, settings } = spec;
  const inputs = [...layers.flatMap((layer) => layer.inputs), ...labels];
  return viewExpr('plot', new PlotView(spec), inputs, [settings, layers.map((layer) => layer.settings)]);
}
