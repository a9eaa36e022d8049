import type { Geometry, Shapes } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import type { Probe } from './coverage.ts';
import type { Route } from './route.ts';

/** Shapes that must come in order before any is sampled early. */
const FIRST_RUN = 16;
export const MOST_AHEAD = 512;

/**
 * Samples a raster at the centroids of the shapes that will be asked for next. One at a time, each read of a cell
 * waits for memory; together, the processor overlaps them. It decodes nothing, so it changes no result or error.
 */
export class LookAhead {
  private readonly probe: Probe = {
    places: new Float64Array(MOST_AHEAD * 2),
    values: new Float64Array(MOST_AHEAD),
    known: new Uint8Array(MOST_AHEAD),
  };
  private readonly place = new Float64Array(2);
  private route: Route | undefined;
  private shapes: Shapes | undefined;
  /** The shapes that have been asked for in an unbroken run, and the next of it. */
  private run = 0;
  private next = 0;
  /** The shapes that the probe holds. */
  private first = 0;
  private end = 0;

  /** Where in `values` the geometry's sample is, or -1 if it must be taken alone. */
  slotOf({ shapes, index }: Geometry, route: Route): number {
    if (!route.sampler.probe) return -1;
    if (index !== this.next || shapes !== this.shapes || route !== this.route) {
      this.shapes = shapes;
      this.route = route;
      this.run = this.end = 0;
    }
    this.next = index + 1;
    if (++this.run < FIRST_RUN) return -1;
    if (index >= this.end) this.sample(shapes, index, route);
    const slot = index - this.first;
    return this.probe.known[slot] === 1 ? slot : -1;
  }

  /** NaN is no data. */
  get values(): Float64Array {
    return this.probe.values;
  }

  /** It goes no further than the run has come, so at most half the work is wasted. */
  private sample(shapes: Shapes, first: number, route: Route): void {
    const { place, probe } = this;
    const { places } = probe;
    const count = Math.min(this.run, MOST_AHEAD, shapes.kinds.length - first);
    for (let at = 0; at < count; at++) {
      if (!centroidOf(shapes, first + at, place) || !route.enter(place)) place[0] = NaN;
      places[at * 2] = place[0];
      places[at * 2 + 1] = place[1];
    }
    route.sampler.probe?.(probe, count);
    this.first = first;
    this.end = first + count;
  }
}
