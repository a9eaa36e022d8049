import {
  type CellsLayer,
  DEFAULT_LINE_SIZE,
  DEFAULT_POINT_SIZE,
  PartKind,
  type ShapesLayer,
} from '../../../kernel/src/protocol/map.ts';
import { isDarkTheme } from '../core/theme.ts';
import { blankCanvas, type Camera, rectangleOf } from './camera.ts';
import type { Parts } from './parts.ts';
import type { WebGlPainter } from './webgl.ts';

/** A part that is smaller on screen than this is a dot, so that it neither vanishes nor costs a path. */
const DOT_PIXELS = 2;
/** With more corners in view than this, lines and polygons are drawn by WebGL. */
const MOST_CANVAS_POINTS = 60_000;
/** With more points in view than this, they are dots instead of circles. */
const MOST_CIRCLES = 5000;
const OUTLINED_PIXELS = 7;

const scratch = document.createElement('canvas');
/** Undefined until it is needed, and null in a browser that cannot run it. */
let webGl: WebGlPainter | null | undefined;

export async function loadWebGl(): Promise<void> {
  const { WebGlPainter } = await import('./webgl.ts');
  try {
    if (!webGl || webGl.isLost) webGl = new WebGlPainter();
  } catch {
    webGl = null;
  }
}

export function releaseParts(parts: Parts): void {
  webGl?.release(parts);
}

function packedColours(palette: Uint8Array): Uint32Array {
  return new Uint32Array(new Uint8Array(palette).buffer);
}

function withPixels(width: number, height: number, fill: (pixels: Uint32Array) => void): HTMLCanvasElement {
  const image = new ImageData(width, height);
  fill(new Uint32Array(image.data.buffer));
  Object.assign(scratch, { width, height }).getContext('2d')?.putImageData(image, 0, 0);
  return scratch;
}

export function paintCells(context: CanvasRenderingContext2D, layer: CellsLayer, camera: Camera): void {
  const { columns, rows, shades } = layer;
  const colours = packedColours(layer.palette);
  const image = withPixels(columns, rows, (pixels) => {
    for (let cell = 0; cell < pixels.length; cell++) pixels[cell] = colours[shades[cell]];
  });
  const rectangle = rectangleOf(camera, layer.box);
  context.imageSmoothingEnabled = rectangle[2] < columns * 1.5;
  context.drawImage(image, ...rectangle);
}

/** A part's longer side, in pixels. */
function extentOf({ spots }: Parts, part: number, { pixel }: Camera): number {
  return (2 * Math.max(spots[part * 4 + 2], spots[part * 4 + 3])) / pixel;
}

interface InView {
  readonly paths: number[];
  readonly points: number[];
  readonly dots: number[];
  readonly corners: number;
}

function partsInView(parts: Parts, camera: Camera, margin: number): InView {
  const { spots, geometry } = parts;
  const { pixel } = camera;
  const [x, y] = [camera.x - geometry.origin[0], camera.y - geometry.origin[1]];
  const [across, up] = [camera.width, camera.height].map((length) => (length / 2 + margin) * pixel);
  const [paths, points, dots]: number[][] = [[], [], []];
  let corners = 0;
  for (let part = 0, at = 0; at < spots.length; part++, at += 4) {
    if (!(
      Math.abs(spots[at] - x) <= across + spots[at + 2] && Math.abs(spots[at + 1] - y) <= up + spots[at + 3]
    ))
      continue;
    if (geometry.partKinds[part] === PartKind.point) points.push(part);
    else if (extentOf(parts, part, camera) < DOT_PIXELS) dots.push(part);
    else {
      paths.push(part);
      corners += parts.firstPoint(part + 1) - parts.firstPoint(part);
    }
  }
  return { paths, points, dots, corners };
}

/** Squares of `size` pixels, or with 0 each as large as its part. */
function dotsOf(
  chosen: readonly number[],
  size: number,
  parts: Parts,
  layer: ShapesLayer,
  camera: Camera,
): HTMLCanvasElement {
  const ratio = devicePixelRatio;
  const [width, height] = [camera.width, camera.height].map((length) => Math.ceil(length * ratio));
  const [left, top] = parts.originOn(camera);
  const colours = packedColours(layer.palette);
  return withPixels(width, height, (pixels) => {
    for (const part of chosen) {
      const side = Math.ceil(ratio * (size || extentOf(parts, part, camera))) || 1;
      const x = Math.round((left + parts.spots[part * 4] / camera.pixel) * ratio - side / 2);
      const y = Math.round((top - parts.spots[part * 4 + 1] / camera.pixel) * ratio - side / 2);
      const colour = colours[layer.shades[parts.owners[part]]];
      for (let row = Math.max(0, y); row < Math.min(height, y + side); row++) {
        for (let column = Math.max(0, x); column < Math.min(width, x + side); column++)
          pixels[row * width + column] = colour;
      }
    }
  });
}

function pathsOf(
  chosen: readonly number[],
  parts: Parts,
  layer: ShapesLayer,
  camera: Camera,
): HTMLCanvasElement {
  const context = blankCanvas(scratch, camera);
  const { palette, shades, size } = layer;
  const styles: string[] = [];
  const edge = isDarkTheme() ? 'rgb(0 0 0 / 55%)' : 'rgb(30 35 45 / 45%)';
  context.lineJoin = context.lineCap = 'round';
  for (const part of chosen) {
    const shade = shades[parts.owners[part]];
    const kind = parts.geometry.partKinds[part];
    const style = (styles[shade] ??= `rgb(${palette.subarray(shade * 4, shade * 4 + 3).join(' ')})`);
    context.beginPath();
    parts.trace(context, part, camera, (size ?? DEFAULT_POINT_SIZE) / 2);
    if (kind !== PartKind.line) {
      context.fillStyle = style;
      context.fill('evenodd');
    }
    const extent = kind === PartKind.point ? (size ?? DEFAULT_POINT_SIZE) : extentOf(parts, part, camera);
    if (kind !== PartKind.line && extent < OUTLINED_PIXELS) continue;
    context.strokeStyle = kind === PartKind.line ? style : edge;
    context.lineWidth = kind === PartKind.line ? (size ?? DEFAULT_LINE_SIZE) : 0.75;
    context.stroke();
  }
  return scratch;
}

/** False if lines and polygons were left out because `loadWebGl` has to be called first. */
export function paintShapes(
  context: CanvasRenderingContext2D,
  parts: Parts,
  layer: ShapesLayer,
  camera: Camera,
): boolean {
  const { paths, points, dots, corners } = partsInView(parts, camera, layer.size ?? DEFAULT_POINT_SIZE);
  const show = (image: HTMLCanvasElement): void =>
    context.drawImage(image, 0, 0, camera.width, camera.height);
  const isHeavy = corners > MOST_CANVAS_POINTS && webGl !== null;
  const isReady = !isHeavy || (!!webGl && !webGl.isLost);
  if (isHeavy && isReady && webGl) show(webGl.paint(parts, layer, camera));
  else if (!isHeavy && paths.length > 0) show(pathsOf(paths, parts, layer, camera));
  if (dots.length > 0) show(dotsOf(dots, 0, parts, layer, camera));
  if (points.length > MOST_CIRCLES) show(dotsOf(points, layer.size ?? DOT_PIXELS, parts, layer, camera));
  else if (points.length > 0) show(pathsOf(points, parts, layer, camera));
  return isReady;
}
