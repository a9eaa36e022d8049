import {
  type Box,
  boxesMeet,
  type Inspection,
  type InspectRequest,
  type Legend,
  type MapPayload,
} from '../../../kernel/src/protocol/map.ts';
import { button, element } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { baseMapSetting } from './base-map-setting.ts';
import { paintBaseMap } from './base-map.ts';
import {
  blankCanvas,
  type Camera,
  cameraOn,
  contains,
  panned,
  placeAt,
  rectangleOf,
  windowOf,
  zoomed,
} from './camera.ts';
import { type Steerable, steerWith } from './gestures.ts';
import { Hover } from './hover.ts';
import { type Ask, LayerStore } from './layer-store.ts';
import { legendEntry, showScale } from './legend.ts';
import { loadWebGl, paintCells, paintShapes } from './painter.ts';

const SETTLE_MS = 120;
/** A map that takes longer than this to paint slides its last picture while it is being moved. */
const SLOW_PAINT_MS = 50;
/** The limits of the zoom, and where detail starts to be fetched, as multiples of the scale that fits the layers. */
const [FARTHEST, DETAILED, NEAREST] = [4, 0.75, 2 ** -20];

/** A map on the page: its canvas, buttons, legend and tooltip. It fills its parent. */
export class MapPane implements Steerable {
  readonly node: HTMLElement;
  readonly store: LayerStore;
  private readonly _link: OutputLink;
  private readonly _base = element('canvas', { class: 'lahar-Map-base', hidden: true });
  private readonly _canvas = element('canvas', { class: 'lahar-Map-layers' });
  private readonly _surface: HTMLElement;
  private readonly _legend = element('div', { class: 'lahar-Map-legend' });
  private readonly _scale = element('span', { class: 'lahar-Map-scale' });
  private readonly _credit = element('span', { class: 'lahar-Map-credit' });
  private readonly _hover: Hover;
  private readonly _hidden = new Set<number>();
  private _picture: ImageBitmap | undefined;
  private _camera: Camera | undefined;
  private _painted: Camera | undefined;
  private _subject = '';
  private _legendText = '';
  private _isSteered = false;
  private _paintMs = 0;
  private _frame = 0;
  private _timer = 0;

  constructor(link: OutputLink, ask: Ask) {
    this._link = link;
    this.store = new LayerStore(ask);
    this._hover = new Hover(async ({ camera, at }) => {
      if (!link.live || !this.store.whole?.bounds) return undefined;
      const [x, y] = placeAt(camera, ...at);
      const request: InspectRequest = { x, y, pixel: camera.pixel, hidden: [...this._hidden] };
      return (await ask('inspect', request).catch((error: unknown) => link.report(error))) as
        Inspection | undefined;
    });
    this._surface = element(
      'div',
      { class: 'lahar-Map-surface', tabindex: 0, role: 'application', 'data-lm-suppress-shortcuts': 'true' },
      this._base,
      this._canvas,
      this._hover.outline,
    );
    this._surface.ariaLabel = 'Map. Arrow keys move it, plus and minus zoom, and Home shows all of it.';
    const tool = (caption: string, title: string, act: () => void): HTMLElement =>
      button(caption, act, { title, 'aria-label': title });
    const tools = [
      tool('+', 'Zoom in', () => this.zoom(2)),
      tool('−', 'Zoom out', () => this.zoom(0.5)),
      tool('', 'Fit to the layers', () => this.fit()),
    ];
    this.node = element(
      'div',
      { class: 'lahar-Map' },
      this._surface,
      element('div', { class: 'lahar-Map-tools' }, ...tools),
      this._legend,
      element('div', { class: 'lahar-Map-footer' }, this._scale, this._hover.position, this._credit),
      this._hover.tooltip,
    );
    steerWith(this._surface, this);
    baseMapSetting.addEventListener('change', this._paintBase);
  }

  /** Shows a frame or a stored snapshot; with neither, whatever the kernel has now. */
  async show(frame?: MapPayload): Promise<void> {
    const picture =
      frame?.picture && (await createImageBitmap(new Blob([new Uint8Array(frame.picture.png)])));
    await this.store.setWhole(frame);
    this._picture?.close();
    this._picture = picture;
    await this._settle();
    this._hover.refresh();
  }

  /** After a change of size or theme. */
  repaint(): void {
    this._paint();
    if (this._isSteered) this._settleSoon();
  }

  pan(right: number, down: number): void {
    if (this._camera) this._steer(panned(this._camera, right, down));
  }

  zoom(factor: number, left?: number, top?: number): boolean {
    const [camera, fitted] = [this._camera, this._fitted()];
    if (!camera || !fitted) return false;
    const pixel = Math.max(
      fitted.pixel * NEAREST,
      Math.min(Math.max(camera.pixel, fitted.pixel * FARTHEST), camera.pixel / factor),
    );
    if (pixel !== camera.pixel)
      this._steer(zoomed(camera, pixel, left ?? camera.width / 2, top ?? camera.height / 2));
    return pixel !== camera.pixel;
  }

  fit(): void {
    const fitted = this._fitted();
    if (fitted) this._steer(fitted);
    this._isSteered = false;
  }

  point(at: readonly [number, number] | undefined): void {
    this._hover.moveTo(at && this._camera && { camera: this._camera, at });
  }

  dispose(): void {
    baseMapSetting.removeEventListener('change', this._paintBase);
    cancelAnimationFrame(this._frame);
    clearTimeout(this._timer);
    this._hover.moveTo(undefined);
    this.store.clear();
    this._picture?.close();
    this._canvas.width = this._base.width = 0;
  }

  private _fitted(): Camera | undefined {
    const bounds = this.store.whole?.bounds;
    const { clientWidth, clientHeight } = this._surface;
    return bounds && clientWidth > 0 && clientHeight > 0
      ? cameraOn(bounds, clientWidth, clientHeight)
      : undefined;
  }

  /** The view stays as it is over a slider's frames, unless the layers have left it and the user has not chosen it. */
  private _aim(): Camera | undefined {
    const { whole } = this.store;
    const [camera, fitted] = [this._camera, this._fitted()];
    if (!whole || !fitted) return undefined;
    const subject = `${this._link.output} ${whole.plane.key}`;
    const seen: Box | undefined = camera && windowOf(camera).box;
    const isSameSize = camera?.width === fitted.width && camera.height === fitted.height;
    const stillFits =
      !!seen && isSameSize && contains(seen, whole.bounds as Box) && camera.pixel < fitted.pixel * FARTHEST;
    if (subject !== this._subject) {
      this._hidden.clear();
      this._isSteered &&=
        this._subject.endsWith(whole.plane.key) && !!seen && boxesMeet(seen, whole.bounds as Box);
    }
    const stays = camera && (this._isSteered || (subject === this._subject && stillFits));
    this._subject = subject;
    if (!stays) this._camera = fitted;
    else if (!isSameSize) this._camera = { ...camera, width: fitted.width, height: fitted.height };
    return this._camera;
  }

  private _steer(camera: Camera): void {
    this._camera = camera;
    this._isSteered = true;
    this._hover.moveTo(undefined);
    this._frame ||= requestAnimationFrame(() => {
      this._frame = 0;
      if (this._paintMs < SLOW_PAINT_MS || !this._painted || !this._camera) return void this._paint();
      const [left, top, width] = rectangleOf(this._camera, windowOf(this._painted).box);
      this._canvas.style.transform = `translate(${left}px, ${top}px) scale(${width / this._painted.width})`;
      this._paintBase();
    });
    this._settleSoon();
  }

  private _settleSoon(): void {
    this.node.ariaBusy = 'true';
    clearTimeout(this._timer);
    this._timer = window.setTimeout(() => {
      this._timer = 0;
      this._settle().catch((error: unknown) => this._link.report(error));
    }, SETTLE_MS);
  }

  private async _settle(): Promise<void> {
    const [camera, fitted] = [this._aim(), this._fitted()];
    const isClose = this._link.live && camera && fitted && camera.pixel < fitted.pixel * DETAILED;
    await this.store.setClose(isClose ? camera : undefined);
    if (!this._paint()) {
      await loadWebGl();
      this._paint();
    }
    if (this._timer === 0) this.node.ariaBusy = 'false';
  }

  /** False if a layer waits for WebGL. */
  private _paint(): boolean {
    const { whole } = this.store;
    const camera = this._aim();
    this.node.dataset.shows = !whole?.bounds ? 'nothing' : whole.picture ? 'picture' : 'layers';
    if (!whole || !camera) return true;
    const started = performance.now();
    const context = blankCanvas(this._canvas, camera);
    const layers = this.store.layersFor(camera);
    let isWhole = true;
    if (this._picture && whole.picture)
      context.drawImage(this._picture, ...rectangleOf(camera, whole.picture.box));
    for (const [index, layer] of layers.entries()) {
      if (this._hidden.has(index)) continue;
      context.globalAlpha = layer.opacity;
      const parts = layer.kind === 'shapes' && this.store.partsOf(layer.key);
      if (layer.kind === 'cells') paintCells(context, layer, camera);
      else if (parts && !paintShapes(context, parts, layer, camera)) isWhole = false;
    }
    this._canvas.style.transform = '';
    this._painted = camera;
    this._paintBase();
    this._showLegends(whole.picture?.legends ?? layers.map((layer) => layer.legend), !whole.picture);
    requestAnimationFrame(() => (this._paintMs = performance.now() - started));
    if (!isWhole && this._timer === 0 && this.node.ariaBusy === 'false') this._settleSoon();
    return isWhole;
  }

  private readonly _paintBase = (): void => {
    const [plane, camera, setting] = [this.store.whole?.plane, this._camera, baseMapSetting.current];
    if (!plane || !camera) return;
    showScale(this._scale, plane, camera);
    this._base.hidden = !plane.isMercator || setting.url === '';
    this._credit.textContent = this._base.hidden ? '' : setting.attribution;
    if (!this._base.hidden) paintBaseMap(blankCanvas(this._base, camera), camera, setting, this._paintBase);
  };

  private _showLegends(legends: readonly Legend[], canToggle: boolean): void {
    const text = JSON.stringify([legends, canToggle, [...this._hidden]]);
    if (text === this._legendText) return;
    this._legendText = text;
    const focused = [...this._legend.querySelectorAll('input')].findIndex(
      (box) => box === document.activeElement,
    );
    const entries = legends.map((legend, index) => {
      const toggle = (): void => {
        if (!this._hidden.delete(index)) this._hidden.add(index);
        this._paint();
      };
      return legendEntry(
        legend,
        !this._hidden.has(index),
        canToggle && legends.length > 1 ? toggle : undefined,
      );
    });
    this._legend.replaceChildren(...entries.reverse());
    if (focused >= 0) this._legend.querySelectorAll('input').item(focused)?.focus();
  }
}
