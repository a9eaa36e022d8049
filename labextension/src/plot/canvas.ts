import type { Config, Data, Layout, PlotlyHTMLElement } from 'plotly.js';
import Plotly from 'plotly.js-cartesian-dist-min';
import type { Trace } from '../../../kernel/src/protocol/plot.ts';
import { isTouchOnly } from '../core/dom.ts';
import { Geometry, type LaidOut } from './geometry.ts';
import { moveMarks } from './marks.ts';

type Placed = Data & { readonly x?: unknown; readonly y?: unknown };

/** All of a figure but where its marks are. Undefined if that is too much to compare on each frame. */
function skeletonOf(data: readonly Placed[], layout: Partial<Layout>): string | undefined {
  if (data.some(({ type }) => type === 'heatmap')) return undefined;
  return JSON.stringify([layout, data.map(({ x, y, ...rest }) => rest)]);
}

/** Draws figures in one element, each by the least work that turns the last into it. */
export class Canvas {
  private readonly _graph: PlotlyHTMLElement & LaidOut;
  private readonly _config: Partial<Config>;
  private _skeleton?: string;
  private _isHovered = false;
  /** Whether marks have been moved without plotly, which needs to know of that only to follow the pointer. */
  private _isAhead = false;

  constructor(graph: PlotlyHTMLElement & LaidOut, config: Partial<Config>) {
    this._graph = graph;
    this._config = config;
    graph.addEventListener('pointerenter', () => {
      this._isHovered = true;
      if (this._isAhead) void this._catchUp();
    });
    graph.addEventListener('pointerleave', () => (this._isHovered = false));
  }

  /** Call it when the user has changed the layout. */
  forget(): void {
    this._skeleton = undefined;
  }

  /** `data` is plotly's form of the `traces`. */
  async draw(traces: readonly Trace[], data: Placed[], layout: Partial<Layout>): Promise<void> {
    const graph = this._graph;
    const before = this._skeleton;
    this._skeleton = skeletonOf(data, layout);
    if (before === undefined || before !== this._skeleton) {
      const dragmode =
        (graph.layout as Partial<Layout> | undefined)?.dragmode ?? (isTouchOnly() ? 'pan' : 'zoom');
      this._isAhead = false;
      await Plotly.react(graph, data, { ...layout, dragmode }, this._config);
      return;
    }
    // plotly tells what changed by the identity of arrays, so everything else must stay the very same objects.
    graph.data = graph.data.map((trace, index) => ({ ...trace, x: data[index].x, y: data[index].y }) as Data);
    const geometry = this._isHovered ? undefined : Geometry.of(graph);
    if (geometry && moveMarks(graph, traces, geometry)) this._isAhead = true;
    else await this._catchUp();
  }

  /** Saves a PNG, on a solid ground and with what is otherwise drawn above the figure. */
  async download(background: string, annotations: Layout['annotations']): Promise<void> {
    const { data, layout } = this._graph;
    const figure = { data, layout: { ...layout, annotations, paper_bgcolor: background } };
    const options = {
      format: 'png',
      filename: 'plot',
      width: layout.width,
      height: layout.height,
      scale: 2,
    } as const;
    await Plotly.downloadImage(figure, options);
  }

  dispose(): void {
    Plotly.purge(this._graph);
  }

  /** As a transition of no length, plotly moves the marks and leaves the axes, legend and titles alone. */
  private async _catchUp(): Promise<void> {
    const graph = this._graph;
    this._isAhead = false;
    const transition = { duration: 0, easing: 'linear' } as const;
    await Plotly.react(graph, graph.data, { ...graph.layout, transition }, this._config);
  }
}
