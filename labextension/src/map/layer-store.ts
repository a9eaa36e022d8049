import type { FrameRequest, MapLayer, MapPayload, MapWindow } from '../../../kernel/src/protocol/map.ts';
import { type Camera, contains, windowOf } from './camera.ts';
import { releaseParts } from './painter.ts';
import { Parts } from './parts.ts';

export type Ask = (name: 'frame' | 'inspect', body: unknown) => Promise<unknown>;

/** A close view is fetched with this much around it, so that a short drag needs no other. */
const MARGIN = 1.3;

/** What a map has to draw: the whole of each layer, a closer view of it, and the geometry that those name. */
export class LayerStore {
  whole: MapPayload | undefined;
  private readonly _ask: Ask;
  private readonly _parts = new Map<string, Parts>();
  private _close: { readonly window: MapWindow; readonly layers: readonly MapLayer[] } | undefined;
  /** Counts changes, so that a late answer is dropped. */
  private _version = 0;

  constructor(ask: Ask) {
    this._ask = ask;
  }

  partsOf(key: string): Parts | undefined {
    return this._parts.get(key);
  }

  layersFor(camera: Camera): readonly MapLayer[] {
    const close = this._close;
    return close && contains(close.window.box, windowOf(camera).box)
      ? close.layers
      : (this.whole?.layers ?? []);
  }

  /** Takes a frame. It asks the kernel for one if none is given, or if it lacks some of the geometry. */
  async setWhole(frame?: MapPayload): Promise<void> {
    const version = ++this._version;
    const isComplete = frame?.layers.every((layer) => layer.kind === 'cells' || this._parts.has(layer.key));
    const whole = frame && isComplete ? frame : await this._fetch();
    if (version !== this._version) return;
    this._version++;
    this.whole = whole;
    this._close = undefined;
    this._keep(whole.layers, false);
  }

  /** Fetches the detail that suits a camera, or with none forgets it. */
  async setClose(camera: Camera | undefined): Promise<void> {
    const version = this._version;
    const window =
      camera && this.whole?.layers.some((layer) => layer.refines) ? windowOf(camera, MARGIN) : undefined;
    const close = window && { window, layers: (await this._fetch(window)).layers };
    if (version !== this._version) return;
    this._close = close;
    this._keep([...(this.whole?.layers ?? []), ...(close?.layers ?? [])], true);
  }

  clear(): void {
    this._version++;
    this.whole = this._close = undefined;
    this._keep([], true);
  }

  private async _fetch(window?: MapWindow): Promise<MapPayload> {
    const had = new Map(this._parts);
    const payload = (await this._ask('frame', {
      window,
      have: [...had.keys()],
    } satisfies FrameRequest)) as MapPayload;
    // Another answer may have dropped what this one counts on.
    const restored = (layer: MapLayer): MapLayer =>
      layer.kind === 'shapes'
        ? { ...layer, geometry: layer.geometry ?? had.get(layer.key)?.geometry }
        : layer;
    return { ...payload, layers: payload.layers.map(restored) };
  }

  private _keep(layers: readonly MapLayer[], dropsOthers: boolean): void {
    const shapes = layers.filter((layer) => layer.kind === 'shapes');
    for (const { key, geometry } of shapes)
      if (geometry && !this._parts.has(key)) this._parts.set(key, new Parts(geometry));
    for (const [key, parts] of dropsOthers ? this._parts : []) {
      if (shapes.some((layer) => layer.key === key)) continue;
      releaseParts(parts);
      this._parts.delete(key);
    }
  }
}
