import { LaharError } from '../protocol/errors.ts';
import type { Runtime } from '../types/operation.ts';
import { crsOf, type Geometry, Shape, type Shapes, type Value } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import type { Coverage, Neighbour, Sample } from './coverage.ts';
import { crsLabel } from './crs/crs.ts';
import { locateOnce, OUTSIDE } from './edges.ts';
import { piecesByGrid } from './grid-cut.ts';
import { LookAhead } from './look-ahead.ts';
import { outOfRange } from './reproject.ts';
import { type Placement, Route } from './route.ts';
import { type ReaderSource, samplerOf } from './samplers.ts';
import { alignedGrid, checkPieceCount, polling } from './segment.ts';
import { boundsHold, isEmpty } from './shapes.ts';

interface Messages {
  readonly apart: string;
  readonly outside: string;
  readonly swapped: string;
}

/** The sampling functions at one call site: it reprojects, and watches for layers that miss each other. */
export class Sampling {
  private readonly runtime: Runtime;
  private readonly readers: ReaderSource;
  private readonly place = new Float64Array(2);
  private readonly ahead = new LookAhead();
  private readonly routes = new WeakMap<Coverage, [Route, Messages]>();
  private coverage: Coverage | undefined;
  private route!: Route;
  private messages!: Messages;
  private lastHit: Shapes | undefined;
  private lastHitIndex = 0;

  constructor(runtime: Runtime, readers: ReaderSource) {
    this.runtime = runtime;
    this.readers = readers;
  }

  centroid(geometry: Geometry, coverage: Coverage): Value {
    // A new route may be refused, which an empty geometry must not bring about.
    const isRouted = coverage === this.coverage && crsOf(geometry) === this.route.from;
    const slot = isRouted ? this.ahead.slotOf(geometry, this.route) : -1;
    if (slot < 0) return this.centroidAlone(geometry, coverage);
    this.hit(geometry);
    const value = this.ahead.values[slot];
    return Number.isNaN(value) ? null : value;
  }

  closest(geometry: Geometry, coverage: Coverage, metres: number): Value {
    if (!(metres >= 0))
      throw new LaharError('data', `The buffer distance must be 0 or more metres, but it is ${metres}.`);
    if (metres === 0 && geometry.shapes.kinds[geometry.index] === Shape.point)
      return this.centroid(geometry, coverage);
    const { place } = this;
    if (!centroidOf(geometry.shapes, geometry.index, place)) return null;
    const route = this.routeFor(geometry, coverage);
    // Most often the centroid settles it, and then no other point need be reprojected.
    if (
      !route.sampler.reachesOut &&
      locateOnce(geometry.shapes, geometry.index, place) !== OUTSIDE &&
      route.enter(place)
    ) {
      const own = route.sampler.at(place);
      if (own !== null) {
        this.hit(geometry);
        return own;
      }
    }
    const placements = route.placements(geometry);
    const value = route.closest(geometry, metres, placements);
    this.record(geometry, placements, value !== null);
    return value;
  }

  intersections(geometry: Geometry, coverage: Coverage): Sample[] {
    return this.gather(geometry, coverage, (route, { geometry: placed, shift }) => {
      const samples = route.sampler.pieces(placed);
      const pieces = route.back(
        samples.map(([piece]) => piece),
        shift,
      );
      return samples.map(([piece, value], at): Sample => [piece === placed ? geometry : pieces[at], value]);
    });
  }

  values(geometry: Geometry, coverage: Coverage): Value[] {
    return this.gather(geometry, coverage, (route, placement) => route.sampler.values(placement.geometry));
  }

  nearest(geometry: Geometry, coverage: Coverage, count: number): Neighbour[] {
    const { place } = this;
    if (count < 1)
      throw new LaharError('data', `The number of samples must be at least 1, but it is ${count}.`);
    if (!centroidOf(geometry.shapes, geometry.index, place)) return [];
    const route = this.routeFor(geometry, coverage);
    const found = route.enter(place) ? route.sampler.nearest(place, count) : [];
    const geometries = route.back(found.map(([each]) => each));
    return found.map(([, value, metres], at) => [geometries[at], value, metres]);
  }

  /** A geometry cut into squares of some metres that line up with a coverage. */
  cut(geometry: Geometry, coverage: Coverage, metres: number): readonly Geometry[] {
    checkPieceCount(geometry, metres, this.runtime);
    if (isEmpty(geometry)) return [];
    const route = this.routeFor(geometry, coverage);
    const { crs, bounds, cells } = route.sampler;
    if (bounds[0] > bounds[2])
      throw new LaharError('data', 'There is nothing to line the grid up with: the layer is empty.');
    const [placement] = route.placements(geometry);
    if (!placement) throw outOfRange(route.from, crsLabel(crs));
    const grid = alignedGrid(crs, bounds, cells, metres);
    return route.back(piecesByGrid(placement.geometry, crs, grid, polling(this.runtime)), placement.shift);
  }

  private gather<T>(
    geometry: Geometry,
    coverage: Coverage,
    find: (route: Route, placement: Placement) => T[],
  ): T[] {
    if (isEmpty(geometry)) return [];
    const route = this.routeFor(geometry, coverage);
    const placements = route.placements(geometry);
    const found =
      placements.length === 1 ? find(route, placements[0]) : placements.flatMap((each) => find(route, each));
    this.record(geometry, placements, found.length > 0);
    return found;
  }

  private centroidAlone(geometry: Geometry, coverage: Coverage): Value {
    const { place } = this;
    if (!centroidOf(geometry.shapes, geometry.index, place)) return null;
    const route = this.routeFor(geometry, coverage);
    const { sampler } = route;
    const placed = route.enter(place);
    const value = placed ? sampler.at(place) : null;
    if (value !== null || (placed && boundsHold(sampler.bounds, place))) this.hit(geometry);
    else this.miss(geometry);
    return value;
  }

  private routeFor(geometry: Geometry, coverage: Coverage): Route {
    const crs = crsOf(geometry);
    if (coverage !== this.coverage || crs !== this.route.from) this.change(crs, coverage);
    return this.route;
  }

  private change(crs: string | null, coverage: Coverage): void {
    let known = this.routes.get(coverage);
    if (known?.[0].from !== crs) {
      const route = new Route(crs, samplerOf(coverage, this.runtime, this.readers));
      this.routes.set(coverage, (known = [route, messagesFor(route)]));
    }
    [this.route, this.messages] = known;
    this.coverage = coverage;
    this.lastHit = undefined;
  }

  private record(geometry: Geometry, placements: readonly Placement[], found: boolean): void {
    if (found || placements.some((placement) => this.route.meets(placement))) this.hit(geometry);
    else this.miss(geometry);
  }

  /** Once for each pass over a page of geometries is often enough to say that the layers overlap. */
  private hit({ shapes, index }: Geometry): void {
    if (shapes !== this.lastHit || index <= this.lastHitIndex) {
      this.runtime.suspect(this.messages.apart, false);
      this.lastHit = shapes;
    }
    this.lastHitIndex = index;
  }

  private miss({ shapes, index }: Geometry): void {
    const { runtime, messages, route, place } = this;
    const { bounds, cells } = route.sampler;
    if (bounds[0] > bounds[2]) return;
    runtime.suspect(messages.apart, true);
    // Beyond a raster nothing is known, whereas beyond the last flood polygon it is simply dry.
    if (cells) runtime.tally(messages.outside, 1);
    centroidOf(shapes, index, place);
    // Near the line x = y, a place just outside is inside when swapped by mere chance.
    const size = Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]);
    if (route.from === route.sampler.crs && Math.abs(place[0] - place[1]) < 2 * size) return;
    if (route.enter(place.reverse()) && boundsHold(bounds, place)) runtime.tally(messages.swapped, 1);
  }
}

function messagesFor({ from, sampler: { label, crs } }: Route): Messages {
  const systems =
    from === crs
      ? `Both have ${crsLabel(crs)}.`
      : `They have ${crsLabel(from)}, and it has ${crsLabel(crs)}.`;
  return {
    apart: `The layers do not overlap: every geometry sampled lies outside ${label}. ${systems}`,
    outside: `of the geometries sampled fell outside ${label}.`,
    swapped: `of the geometries sampled would fall inside ${label} if x and y were swapped. Check their axis order (crs-longitude-first).`,
  };
}
