import { encode } from 'fast-png';
import {
  type Box,
  type CellsLayer,
  DEFAULT_LINE_SIZE,
  DEFAULT_POINT_SIZE,
  fitting,
  type MapGeometry,
  type MapLayer,
  PartKind,
  Shade,
  type ShapesLayer,
} from '../../protocol/map.ts';

export interface MapPicture {
  readonly png: Uint8Array;
  readonly box: Box;
  readonly width: number;
  readonly height: number;
}

const [MOST_WIDTH, MOST_HEIGHT] = [900, 600];
/** A notebook holds each picture twice, and a busy one is made smaller until it fits in this. */
const MOST_BYTES = 48_000;
/** A polygon with a side this long gets an edge, which parts it from its neighbours. */
const OUTLINED_PIXELS = 24;

/** One layer's shades, pixel by pixel. */
class Sheet {
  readonly shades: Uint8Array;
  readonly edges: Uint8Array;
  private readonly box: Box;
  private readonly width: number;
  private readonly height: number;
  private readonly pixel: number;

  constructor(box: Box, width: number, height: number) {
    this.box = box;
    this.width = width;
    this.height = height;
    this.pixel = (box[2] - box[0]) / width;
    this.shades = new Uint8Array(width * height);
    this.edges = new Uint8Array(width * height);
  }

  drawCells({ box, columns, rows, shades }: CellsLayer): void {
    for (let y = 0; y < this.height; y++) {
      const row = Math.floor(((box[3] - (this.box[3] - (y + 0.5) * this.pixel)) / (box[3] - box[1])) * rows);
      for (let x = 0; row >= 0 && row < rows && x < this.width; x++) {
        const column = Math.floor(
          ((this.box[0] + (x + 0.5) * this.pixel - box[0]) / (box[2] - box[0])) * columns,
        );
        if (column >= 0 && column < columns) this.shades[y * this.width + x] = shades[row * columns + column];
      }
    }
  }

  drawShapes({ shades, size }: ShapesLayer, geometry: MapGeometry): void {
    const { origin, partOffsets, partKinds, ringOffsets, pointOffsets } = geometry;
    const [left, top] = [origin[0] - this.box[0], this.box[3] - origin[1]];
    const xy = geometry.xy.map((value, at) => (at % 2 === 0 ? left + value : top - value) / this.pixel);
    const radius = (size ?? (partKinds.length > 5000 ? 2 : DEFAULT_POINT_SIZE)) / 2;
    shades.forEach((shade, index) => {
      for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
        const rings = pointOffsets.subarray(ringOffsets[part], ringOffsets[part + 1] + 1);
        if (partKinds[part] === PartKind.polygon) this.fill(xy, rings, shade);
        else if (partKinds[part] === PartKind.line)
          this.stroke(this.shades, xy, rings, (size ?? DEFAULT_LINE_SIZE) / 2, shade);
        else this.disc(this.shades, xy[rings[0] * 2], xy[rings[0] * 2 + 1], radius, shade);
      }
    });
  }

  /** It always marks at least the pixel at its centre. */
  private disc(target: Uint8Array, x: number, y: number, radius: number, shade: number): void {
    const mark = (column: number, row: number): void => {
      if (column >= 0 && row >= 0 && column < this.width && row < this.height)
        target[row * this.width + column] = shade;
    };
    mark(Math.floor(x), Math.floor(y));
    for (let row = Math.round(y - radius); row < y + radius - 0.5; row++) {
      const half = Math.sqrt(radius ** 2 - (row + 0.5 - y) ** 2);
      for (let column = Math.round(x - half); column < x + half - 0.5; column++) mark(column, row);
    }
  }

  private stroke(
    target: Uint8Array,
    xy: Float32Array,
    rings: Int32Array,
    radius: number,
    shade: number,
  ): void {
    for (let ring = 0; ring + 1 < rings.length; ring++) {
      for (let at = rings[ring] * 2; at + 2 < rings[ring + 1] * 2; at += 2) {
        const [dx, dy] = [xy[at + 2] - xy[at], xy[at + 3] - xy[at + 1]];
        const steps = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy))) || 1;
        for (let step = 0; step <= steps; step++)
          this.disc(target, xy[at] + (dx * step) / steps, xy[at + 1] + (dy * step) / steps, radius, shade);
      }
    }
  }

  private fill(xy: Float32Array, rings: Int32Array, shade: number): void {
    const crossings = new Map<number, number[]>();
    for (let ring = 0; ring + 1 < rings.length; ring++) {
      for (let at = rings[ring] * 2; at + 2 < rings[ring + 1] * 2; at += 2) {
        const [y0, y1] = [xy[at + 1], xy[at + 3]];
        for (let row = Math.round(Math.min(y0, y1)); row < Math.round(Math.max(y0, y1)); row++) {
          const x = xy[at] + ((row + 0.5 - y0) / (y1 - y0)) * (xy[at + 2] - xy[at]);
          if (!crossings.get(row)?.push(x)) crossings.set(row, [x]);
        }
      }
    }
    for (const [row, xs] of crossings) {
      xs.sort((a, b) => a - b);
      for (let i = 0; i + 1 < xs.length; i += 2) {
        this.shades.fill(
          shade,
          row * this.width + Math.round(xs[i]),
          row * this.width + Math.round(xs[i + 1]),
        );
      }
    }
    if (crossings.size >= OUTLINED_PIXELS) this.stroke(this.edges, xy, rings, 0, 1);
    else if (crossings.size < 2) this.stroke(this.shades, xy, rings, 0, shade);
  }
}

function paint(layers: readonly MapLayer[], box: Box, width: number, height: number): Uint8Array {
  const data = new Uint8Array(width * height * 4);
  for (const layer of layers) {
    const sheet = new Sheet(box, width, height);
    if (layer.kind === 'cells') sheet.drawCells(layer);
    else if (layer.geometry) sheet.drawShapes(layer, layer.geometry);
    const { palette, opacity } = layer;
    // A ramp in 32 steps looks the same, and compresses far better.
    const coarsening = layer.legend.ramp ? 7 : 0;
    for (let pixel = 0, at = 0; pixel < sheet.shades.length; pixel++, at += 4) {
      const exact = sheet.shades[pixel];
      const shade = exact >= Shade.first ? exact | coarsening : exact;
      if (shade === Shade.hidden) continue;
      const below = (data[at + 3] / 255) * (1 - opacity);
      const light = sheet.edges[pixel] ? 0.6 : 1;
      for (let i = 0; i < 3; i++)
        data[at + i] = (palette[shade * 4 + i] * light * opacity + data[at + i] * below) / (opacity + below);
      data[at + 3] = (opacity + below) * 255;
    }
  }
  return encode({ width, height, data, channels: 4 }, { zlib: { level: 4 } });
}

/** The whole map as a PNG with a clear background. The layers must hold their geometry. */
export function pictureOf(layers: readonly MapLayer[], bounds: Box, shrink = 1): MapPicture {
  const { x, y, pixel } = fitting(bounds, MOST_WIDTH * shrink, MOST_HEIGHT * shrink);
  const side = (length: number, most: number): number =>
    Math.ceil(Math.min(most * shrink, length / pixel + 64 * shrink));
  const [width, height] = [side(bounds[2] - bounds[0], MOST_WIDTH), side(bounds[3] - bounds[1], MOST_HEIGHT)];
  const [across, up] = [(width * pixel) / 2, (height * pixel) / 2];
  const box: Box = [x - across, y - up, x + across, y + up];
  const png = paint(layers, box, width, height);
  if (png.length <= MOST_BYTES) return { png, box, width, height };
  return pictureOf(layers, bounds, shrink * 0.9 * Math.sqrt(MOST_BYTES / png.length));
}
