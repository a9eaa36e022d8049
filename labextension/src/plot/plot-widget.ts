import type { PlotlyHTMLElement } from 'plotly.js';
import Plotly from 'plotly.js-cartesian-dist-min';
import { describePlot, type PlotPayload, type Range, type Zoom } from '../../../kernel/src/protocol/plot.ts';
import { element, isShortcut, isTouchOnly, setAttributes } from '../core/dom.ts';
import { type OutputLink, OutputWidget } from '../core/output-widget.ts';
import { Canvas } from './canvas.ts';
import { type AxisName, Geometry, type LaidOut } from './geometry.ts';
import { PlotLabels } from './label.ts';
import { plotlyLayout, plotTheme } from './layout.ts';
import { PointEditor } from './point-editor.ts';
import { plotlyData } from './traces.ts';

const LEAST_WIDTH = 240;

/** What each key makes of the view, as fractions of the present one along x and y. */
const KEY_VIEWS: Readonly<Record<string, readonly [Range, Range] | undefined>> = {
  '+': [
    [0.15, 0.85],
    [0.15, 0.85],
  ],
  '-': [
    [-0.2, 1.2],
    [-0.2, 1.2],
  ],
  ArrowLeft: [
    [-0.1, 0.9],
    [0, 1],
  ],
  ArrowRight: [
    [0.1, 1.1],
    [0, 1],
  ],
  ArrowDown: [
    [0, 1],
    [-0.1, 0.9],
  ],
  ArrowUp: [
    [0, 1],
    [0.1, 1.1],
  ],
};

/** A plot. The kernel fits the axes and reduces the data; the zoom belongs to this widget alone. */
export class PlotWidget extends OutputWidget<PlotPayload> {
  private readonly _graph = element('div', {
    class: 'lahar-Plot-graph',
    role: 'figure',
    tabindex: 0,
  }) as HTMLElement as PlotlyHTMLElement & LaidOut;
  private readonly _formula = element('div', { class: 'lahar-Plot-formula' });
  private readonly _note = element('div', { class: 'lahar-Plot-note' });
  private readonly _labels = new PlotLabels();
  private readonly _stage = element('div', { class: 'lahar-Plot-stage' }, this._graph, this._labels.node);
  private readonly _canvas: Canvas;
  private _editor?: PointEditor;
  private _theme = plotTheme();
  private _width = 0;
  /** The kernel's last frame, and what is drawn: the same, or that frame as it was made for the zoom. */
  private _frame?: PlotPayload;
  private _shown?: PlotPayload;
  private _zoom?: Zoom;
  private _updates = 0;
  private _lastPress?: MouseEvent;
  private _isListening = false;

  constructor(link: OutputLink) {
    super(link);
    this.addClass('lahar-Plot');
    this.node.append(this._formula, this._stage, this._note);
    this._stage.dataset.lmSuppressShortcuts = 'true';
    const reset = {
      name: 'fit',
      title: 'Fit to the data',
      icon: Plotly.Icons.home,
      click: () => this._fit(),
    };
    const download = {
      name: 'download',
      title: 'Download as PNG',
      icon: Plotly.Icons.camera,
      click: () => this._attempt(this._canvas.download(this._theme.background, this._labels.annotations())),
    };
    this._canvas = new Canvas(this._graph, {
      modeBarButtons: [
        [...(isTouchOnly() ? [] : (['zoom2d', 'pan2d'] as const)), 'zoomIn2d', 'zoomOut2d', reset, download],
      ],
      displaylogo: false,
      doubleClick: false,
      scrollZoom: true,
      showTips: false,
      showAxisRangeEntryBoxes: false,
      typesetMath: false,
    });
    this._graph.addEventListener('pointerdown', (event) => (this._lastPress = event));
    this._graph.addEventListener('keydown', (event) => this._press(event));
    this._stage.addEventListener('wheel', (event) => this._guardWheel(event), {
      capture: true,
      passive: true,
    });
    this._stage.addEventListener('touchstart', (event) => this._guardTouch(event), {
      capture: true,
      passive: true,
    });
  }

  draw(payload: PlotPayload): Promise<void> {
    const scales = ({ x, y }: PlotPayload): string => [x.log, y.log, !x.categories, !y.categories].join();
    if (this._frame && scales(this._frame) !== scales(payload)) this._zoom = undefined;
    this._frame = payload;
    return this._update();
  }

  override repaint(cause: 'size' | 'theme' | 'shown'): void {
    const width = this._width;
    this._width = this.node.clientWidth || width;
    if (cause === 'theme') this._theme = plotTheme();
    if (cause === 'theme' || this._width !== width) this._attempt(this._paint());
    else this._placeOverlays();
  }

  override liveChanged(): void {
    this._placeOverlays();
  }

  override dispose(): void {
    if (!this.isDisposed) this._canvas.dispose();
    super.dispose();
  }

  private _attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this.link.report(error));
  }

  /** The old picture stays until the new one is ready. With no kernel, a zoom only magnifies what is here. */
  private async _update(): Promise<void> {
    const update = ++this._updates;
    let shown = this._frame;
    if (this._zoom && this.link.live) {
      shown = await this.request<PlotPayload>('zoom', this._zoom).catch((error: unknown) => {
        if (this.link.live) this.link.report(error);
        return this._frame;
      });
    }
    if (update !== this._updates) return;
    this._shown = shown;
    await this._paint();
  }

  private async _paint(): Promise<void> {
    const payload = this._shown;
    if (!payload || this.isDisposed) return;
    this._width ||= this.node.clientWidth;
    const ranges = (this._editor?.isBusy ? this._view() : this._zoom) ?? {};
    const layout = plotlyLayout(payload, Math.max(LEAST_WIDTH, this._width), ranges, this._theme);
    for (const [node, text = ''] of [
      [this._formula, payload.formula],
      [this._note, payload.note],
    ] as const) {
      if (node.textContent !== text) node.title = node.textContent = text;
    }
    setAttributes(this._graph, { 'aria-label': describePlot(payload) });
    const drawn = this._canvas.draw(payload.traces, plotlyData(payload, this._theme.background), layout);
    // The browser may paint before plotly says that it is done, and the labels must not lag behind.
    this._placeOverlays();
    await drawn;
    if (!this._isListening) this._listen();
    this._placeOverlays();
  }

  private _listen(): void {
    this._isListening = true;
    this._graph.on('plotly_relayouting', () => this._placeOverlays());
    this._graph.on('plotly_relayout', (change) => {
      this._canvas.forget();
      if (Object.keys(change).some((key) => /^[xy]axis\.range/.test(key))) this._zoomTo(this._view());
    });
    this._graph.on('plotly_doubleclick', () => {
      if (this._editor && this._lastPress) this._editor.addAt(this._lastPress);
      else this._fit();
    });
  }

  private _placeOverlays(): void {
    const geometry = Geometry.of(this._graph);
    if (!geometry || !this._shown) return;
    const { labels, points } = this._shown;
    this._labels.show(labels, geometry);
    if (points && !this._editor) {
      this._editor = new PointEditor(this.link, () => this._attempt(this._paint()));
      this._stage.append(this._editor.node);
      this.node.append(this._editor.footer);
    }
    if (points) this._editor?.show(points, geometry);
  }

  /** The ranges on the screen, or the given fractions of them. */
  private _view(
    fractions: readonly Range[] = [
      [0, 1],
      [0, 1],
    ],
  ): Zoom | undefined {
    const geometry = Geometry.of(this._graph);
    if (!geometry) return undefined;
    const range = (axis: AxisName, [from, to]: Range): Range => [
      geometry.along(axis, from),
      geometry.along(axis, to),
    ];
    return { x: range('x', fractions[0]), y: range('y', fractions[1]) };
  }

  private _zoomTo(zoom: Zoom | undefined): void {
    this._zoom = zoom;
    this._placeOverlays();
    this._attempt(this._update());
  }

  private _fit(): void {
    const refit = async (): Promise<void> => {
      this._zoom = undefined;
      if (this.link.live) this._frame = await this.request<PlotPayload>('fit');
      await this._update();
    };
    this._attempt(refit());
  }

  private _press(event: KeyboardEvent): void {
    const fractions = KEY_VIEWS[event.key === '=' ? '+' : event.key];
    if (isShortcut(event) || !(fractions || event.key === 'Home')) return;
    event.preventDefault();
    if (fractions) this._zoomTo(this._view(fractions));
    else this._fit();
  }

  /** A swipe scrolls the page, unless the toolbar has zoomed the plot. */
  private _guardTouch(event: TouchEvent): void {
    if (!this._zoom) event.stopPropagation();
  }

  /** Zoomed all the way out, the plot is at its edge and the wheel scrolls the page. With Ctrl it goes on out. */
  private _guardWheel(event: WheelEvent): void {
    const geometry = Geometry.of(this._graph);
    if (!geometry || !this._frame || event.ctrlKey || event.deltaY < 0) return;
    const [from, to] = this._frame.x.range.map((end) => geometry.pixelOf('x', end));
    if (Math.abs(to - from) < geometry.width + 1) event.stopPropagation();
  }
}
