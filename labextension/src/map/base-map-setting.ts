export interface BaseMapSetting {
  /** The address of a tile, with `{z}`, `{x}` and `{y}`; empty for no base map. */
  readonly url: string;
  readonly attribution: string;
  readonly maxZoom: number;
}

/** It announces a `change` once `current` is new. */
export const baseMapSetting = Object.assign(new EventTarget(), {
  current: { url: '', attribution: '', maxZoom: 19 } as BaseMapSetting,
});
