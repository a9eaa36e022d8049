import { MERCATOR_RADIUS } from '../../../kernel/src/protocol/map.ts';
import type { BaseMapSetting } from './base-map-setting.ts';
import { type Camera, rectangleOf, windowOf } from './camera.ts';

const WORLD = 2 * Math.PI * MERCATOR_RADIUS;
const TILE_PIXELS = 256;
const MOST_TILES = 256;

/** By address, the least recently used first. A tile that failed stays, so that it is not asked for again. */
const tiles = new Map<string, HTMLImageElement>();

function tileAt(url: string): HTMLImageElement {
  const tile = tiles.get(url) ?? Object.assign(new Image(), { src: url });
  tiles.delete(url);
  if (tiles.size >= MOST_TILES) tiles.delete([...tiles.keys()][0]);
  tiles.set(url, tile);
  return tile;
}

/** Draws the tiles that have arrived, and calls `arrived` for each of the others. */
export function paintBaseMap(
  context: CanvasRenderingContext2D,
  camera: Camera,
  setting: BaseMapSetting,
  arrived: () => void,
): void {
  const zoom = Math.max(
    0,
    Math.min(setting.maxZoom, Math.round(Math.log2(WORLD / TILE_PIXELS / camera.pixel))),
  );
  const count = 2 ** zoom;
  const size = WORLD / count;
  const [west, south, east, north] = windowOf(camera).box.map((edge) =>
    Math.max(-2 * WORLD, Math.min(2 * WORLD, edge)),
  );
  for (
    let row = Math.max(0, Math.floor((WORLD / 2 - north) / size));
    row < Math.min(count, (WORLD / 2 - south) / size);
    row++
  ) {
    for (let column = Math.floor((west + WORLD / 2) / size); column < (east + WORLD / 2) / size; column++) {
      const place: Record<string, number> = { z: zoom, x: ((column % count) + count) % count, y: row };
      const tile = tileAt(setting.url.replace(/\{([xyz])\}/g, (_, name: string) => String(place[name])));
      if (!tile.complete) tile.addEventListener('load', arrived, { once: true });
      if (!tile.complete || tile.naturalWidth === 0) continue;
      const [x, y] = [column * size - WORLD / 2, WORLD / 2 - row * size];
      const [left, top, width, height] = rectangleOf(camera, [x, y - size, x + size, y]);
      // Whole pixels leave no seams between tiles.
      context.drawImage(tile, Math.floor(left), Math.floor(top), Math.ceil(width) + 1, Math.ceil(height) + 1);
    }
  }
}
