import { locate } from '../protocol/errors.ts';
import type { Geometry, Shapes, Value } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import type { Sampler } from './coverage.ts';
import { crsInfo } from './crs/crs.ts';
import type { Transformer } from './crs/transform.ts';
import { alone, moveShapes, reprojectShapes, shifted, transformerFor } from './reproject.ts';
import { boundsMeet, boundsOf } from './shapes.ts';

/** A geometry in a coverage's CRS, moved east by `shift` to bring it to the coverage's side of 180 degrees. */
export interface Placement {
  readonly geometry: Geometry;
  readonly shift: number;
}

/** The way from one CRS into a coverage. */
export class Route {
  readonly from: string | null;
  readonly sampler: Sampler;
  private readonly transformer: Transformer;
  /** The width of the world, where x wraps round. */
  private readonly period: number;
  private readonly box = new Float64Array(4);
  private readonly centre = new Float64Array(2);

  constructor(from: string | null, sampler: Sampler) {
    this.from = from;
    this.sampler = sampler;
    const isEmpty = sampler.bounds[0] > sampler.bounds[2];
    try {
      this.transformer = transformerFor(from, isEmpty ? from : sampler.crs);
    } catch (error) {
      throw locate(error, undefined, { message: `while sampling ${sampler.label}` });
    }
    const target = sampler.crs === null ? undefined : crsInfo(sampler.crs);
    this.period = target?.geographic ? 360 / target.definition.unit : this.transformer.period;
  }

  /** Moves a place into the coverage's CRS. False if it has none there. */
  enter(place: Float64Array): boolean {
    if (!this.transformer.apply(place)) return false;
    const { period } = this;
    const { bounds } = this.sampler;
    // Longitudes may run from 0 to 360 on either side. Anything wider is not longitude at all.
    if (period > 0 && (place[0] < bounds[0] || place[0] > bounds[2]) && Math.abs(place[0]) <= period) {
      place[0] += Math.round(((bounds[0] + bounds[2]) / 2 - place[0]) / period) * period || 0;
    }
    return true;
  }

  /** A geometry in the coverage's CRS, or nothing if it has no place there. */
  move(geometry: Geometry): Geometry | undefined {
    if (this.transformer.identity) return geometry;
    const shapes = moveShapes(alone(geometry), this.transformer, this.sampler.crs);
    return shapes && { shapes, index: 0 };
  }

  /** Where a geometry may meet the coverage: twice, if it lies across the seam of a map of the world. */
  placements(given: Geometry): Placement[] {
    const geometry = this.move(given);
    if (!geometry) return [];
    const { period, box } = this;
    const { bounds } = this.sampler;
    if (period === 0) return [{ geometry, shift: 0 }];
    boundsOf(geometry.shapes, geometry.index, box);
    const shifts = [0, period, -period].filter(
      (shift) => box[0] + shift <= bounds[2] && box[2] + shift >= bounds[0],
    );
    return (shifts.length > 0 ? shifts : [0]).map((shift) => ({
      geometry: shift === 0 ? geometry : { shapes: shifted(alone(geometry), shift), index: 0 },
      shift,
    }));
  }

  meets({ geometry }: Placement): boolean {
    return boundsMeet(boundsOf(geometry.shapes, geometry.index, this.box), this.sampler.bounds);
  }

  /** What the geometry touches comes before anything within `metres` of it. */
  closest(given: Geometry, metres: number, placements = this.placements(given)): Value {
    const { centre, sampler } = this;
    for (const reach of metres > 0 ? [0, metres] : [0]) {
      for (const { geometry } of placements) {
        const value = centroidOf(geometry.shapes, geometry.index, centre)
          ? sampler.closest(geometry, centre, reach)
          : null;
        if (value !== null) return value;
      }
    }
    return null;
  }

  /** Pieces in the coverage's CRS, back in the one that they came from. */
  back(pieces: readonly Geometry[], shift = 0): readonly Geometry[] {
    const { from, transformer } = this;
    const moved = new Map<Shapes, Shapes>();
    const move = (shapes: Shapes): Shapes => {
      const unshifted = shifted(shapes, -shift);
      if (transformer.identity || from === null)
        return unshifted.crs === from ? unshifted : { ...unshifted, crs: from };
      return reprojectShapes(unshifted, from);
    };
    if (transformer.identity && shift === 0 && from === this.sampler.crs) return pieces;
    return pieces.map((piece) => {
      // Pieces that were made together move together, but a feature must not bring its whole layer.
      if (piece.shapes.kinds.length > pieces.length) return { shapes: move(alone(piece)), index: 0 };
      let shapes = moved.get(piece.shapes);
      if (!shapes) moved.set(piece.shapes, (shapes = move(piece.shapes)));
      return { shapes, index: piece.index };
    });
  }
}
