import type { Runtime } from '../types/operation.ts';
import type { Geometry, Value } from '../types/values.ts';
import type { Accepts, Neighbour, Probe, RasterCoverage, Sample, Sampler } from './coverage.ts';
import { distanceTo, isWithin, type Scale, widened } from './distance.ts';
import { locateOnce, OUTSIDE } from './edges.ts';
import { cutByGrid, piecesByGrid } from './grid-cut.ts';
import { type Affine, Grid } from './grid.ts';
import { metricFor } from './metric.ts';
import { RasterCells } from './raster-cells.ts';
import type { RasterReader } from './raster.ts';
import { polling } from './segment.ts';
import { type Bounds, boundsOf, boundsOfPoints, pointGeometry, ringGeometry } from './shapes.ts';

const position = new Float64Array(2);

export class RasterSampler implements Sampler {
  readonly label: string;
  readonly crs: string | null;
  readonly bounds: Bounds;
  readonly reachesOut = false;
  readonly cells: Affine;
  private readonly grid: Grid;
  private readonly source: RasterCells;
  private readonly width: number;
  private readonly height: number;
  private readonly window: Bounds;
  private readonly poll: () => boolean;

  constructor(coverage: RasterCoverage, open: () => RasterReader, runtime: Runtime) {
    const { path, crs, transform, width, height } = coverage.raster;
    this.label = runtime.host.files.display(path);
    this.crs = crs;
    this.cells = transform;
    this.grid = new Grid(transform);
    this.source = new RasterCells(coverage, open);
    this.width = width;
    this.height = height;
    this.window = Float64Array.of(0, 0, width, height);
    this.bounds = boundsOfPoints(Float64Array.from(this.grid.outline(0, 0, width, height)), 0, 4);
    this.poll = polling(runtime);
  }

  at(place: Float64Array): number | null {
    this.grid.toGrid(place, position);
    const column = position[0];
    const row = position[1];
    if (!(column >= 0 && row >= 0 && column < this.width && row < this.height)) return null;
    const value = this.source.get(column | 0, row | 0);
    return Number.isNaN(value) ? null : value;
  }

  probe(probe: Probe, count: number): void {
    const { places } = probe;
    for (let at = 0; at < count * 2; at += 2) this.grid.toGrid(places, places, at);
    this.source.getDecoded(probe, count);
  }

  closest(geometry: Geometry, centre: Float64Array, metres: number, accepts?: Accepts): Value {
    const own = this.at(centre);
    if (
      own !== null &&
      accepts?.(own) !== false &&
      locateOnce(geometry.shapes, geometry.index, centre) !== OUTSIDE
    )
      return own;
    const scale = metricFor(this.crs).scaleAt(centre, new Float64Array(2));
    let best: number | null = null;
    let least = Infinity;
    const consider = (column: number, row: number): void => {
      this.poll();
      const value = this.source.get(column, row);
      if (Number.isNaN(value)) return;
      const distance = this.distanceToCell(column, row, centre, scale);
      if (distance >= least || (metres > 0 && !isWithin(geometry, this.cell(column, row), metres, scale)))
        return;
      if (accepts?.(value) === false) return;
      best = value;
      least = distance;
    };
    if (metres === 0) {
      cutByGrid(geometry, this.grid, consider, this.window);
      return best;
    }
    const bounds = boundsOf(geometry.shapes, geometry.index);
    const limits = this.grid.window(widened(bounds, metres, scale, bounds));
    this.searchOutwards(centre, scale, limits, consider, () => least);
    return best;
  }

  pieces(geometry: Geometry): Sample[] {
    const values: number[] = [];
    const pieces = piecesByGrid(geometry, this.crs, this.grid, this.collector(values), this.window);
    return pieces.map((piece, at) => [piece, values[at]]);
  }

  values(geometry: Geometry): Value[] {
    const values: number[] = [];
    cutByGrid(geometry, this.grid, this.collector(values), this.window);
    return values;
  }

  /** Each cell stands for its centre. */
  nearest(place: Float64Array, count: number, accepts?: Accepts): Neighbour[] {
    const scale = metricFor(this.crs).scaleAt(place, new Float64Array(2));
    const found: Neighbour[] = [];
    const reach = (): number => (found.length < count ? Infinity : found[count - 1][2]);
    const consider = (column: number, row: number): void => {
      this.poll();
      const value = this.source.get(column, row);
      const [x, y] = [this.grid.x(column + 0.5, row + 0.5), this.grid.y(column + 0.5, row + 0.5)];
      const distance = Math.hypot((x - place[0]) * scale[0], (y - place[1]) * scale[1]);
      if (Number.isNaN(value) || distance >= reach() || accepts?.(value) === false) return;
      const rank = found.findLastIndex((neighbour) => neighbour[2] <= distance) + 1;
      found.splice(rank, 0, [pointGeometry(x, y, this.crs), value, distance]);
      found.length = Math.min(found.length, count);
    };
    this.searchOutwards(place, scale, this.window, consider, reach);
    return found;
  }

  private collector(values: number[]): (column: number, row: number) => boolean {
    return (column, row) => {
      this.poll();
      const value = this.source.get(column, row);
      return !Number.isNaN(value) && values.push(value) > 0;
    };
  }

  private cell(column: number, row: number): Geometry {
    return ringGeometry(this.grid.outline(column, row), this.crs);
  }

  private distanceToCell(column: number, row: number, place: Float64Array, scale: Scale): number {
    const t = this.cells;
    if (t[2] !== 0 || t[4] !== 0) return distanceTo(this.cell(column, row), place, scale);
    const dx =
      Math.max(0, Math.abs(this.grid.x(column + 0.5, row) - place[0]) - Math.abs(t[1]) / 2) * scale[0];
    const dy =
      Math.max(0, Math.abs(this.grid.y(column, row + 0.5) - place[1]) - Math.abs(t[5]) / 2) * scale[1];
    return Math.sqrt(dx * dx + dy * dy);
  }

  /** Visits the cells within `limits` in growing squares round a place, until they are farther than `reach`. */
  private searchOutwards(
    place: Float64Array,
    scale: Scale,
    limits: Bounds,
    visit: (column: number, row: number) => void,
    reach: () => number,
  ): void {
    const t = this.cells;
    const area = Math.abs(t[1] * t[5] - t[2] * t[4]) * scale[0] * scale[1];
    const narrowest =
      area /
      Math.max(Math.hypot(t[1] * scale[0], t[4] * scale[1]), Math.hypot(t[2] * scale[0], t[5] * scale[1]));
    const [left, top] = [Math.max(0, limits[0]), Math.max(0, limits[1])];
    const [right, bottom] = [Math.min(this.width, limits[2]) - 1, Math.min(this.height, limits[3]) - 1];
    if (!(left <= right && top <= bottom)) return;
    this.grid.toGrid(place, position);
    const [column, row] = [Math.floor(position[0]), Math.floor(position[1])];
    const first = Math.max(0, left - column, column - right, top - row, row - bottom);
    const last = Math.max(column - left, right - column, row - top, bottom - row);
    for (let ring = first; ring <= last && (ring - 1) * narrowest <= reach(); ring++) {
      for (let y = Math.max(top, row - ring); y <= Math.min(bottom, row + ring); y++) {
        if (Math.abs(y - row) === ring) {
          for (let x = Math.max(left, column - ring); x <= Math.min(right, column + ring); x++) visit(x, y);
        } else {
          if (column - ring >= left && column - ring <= right) visit(column - ring, y);
          if (column + ring >= left && column + ring <= right) visit(column + ring, y);
        }
      }
    }
  }
}
