import type { Config, Data, Layout, PlotlyHTMLElement } from 'plotly.js';
import Plotly from 'plotly.js-cartesian-dist-min';

type Placed = Data & { readonly x?: unknown; readonly y?: unknown };

/** All of a figure but where its marks are. Undefined if that is too much to compare on each frame. */
function skeletonOf(data: readonly Placed[], layout: Partial<Layout>): string | undefined {
  if (data.some(({ type }) => type === 'heatmap')) return undefined;
  return JSON.stringify([layout, data.map(({ x, y, ...rest }) => rest)]);
}

/** Draws figures in one element, each by the least work that turns the last into it. */
export class Canvas {
  private readonly _graph: PlotlyHTMLElement;
  private readonly _config: Partial<Config>;
  private _skeleton?: string;

  constructor(graph: PlotlyHTMLElement, config: Partial<Config>) {
    this._graph = graph;
    this._config = config;
  }

  /** Call it when the user has changed the layout. */
  forget(): void {
    this._skeleton = undefined;
  }

  async draw(data: Placed[], layout: Partial<Layout>): Promise<void> {
    const graph = this._graph;
    const before = this._skeleton;
    this._skeleton = skeletonOf(data, layout);
    if (before === undefined || before !== this._skeleton) {
      const dragmode = (graph.layout as Partial<Layout> | undefined)?.dragmode;
      await Plotly.react(graph, data, { ...layout, dragmode }, this._config);
      return;
    }
    // As a transition of no length, plotly moves the marks and leaves the axes, legend and titles alone. It tells
    // what changed by the identity of arrays, so everything else must be the very same objects.
    const moved = graph.data.map(
      (trace, index) => ({ ...trace, x: data[index].x, y: data[index].y }) as Data,
    );
    await Plotly.react(
      graph,
      moved,
      { ...graph.layout, transition: { duration: 0, easing: 'linear' } },
      this._config,
    );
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
}
