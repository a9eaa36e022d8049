import type { Range } from '../../../kernel/src/protocol/plot.ts';

export type AxisName = 'x' | 'y';

/** An axis as plotly has laid it out. On a log axis its range is in powers of ten. */
interface LaidOutAxis {
  readonly type: string;
  readonly range: readonly [number, number];
  readonly _offset: number;
  readonly _length: number;
}

export interface LaidOut {
  readonly _fullLayout?: { readonly xaxis?: LaidOutAxis; readonly yaxis?: LaidOutAxis };
}

/** Where the plotting area is, and what its axes show. Pixels count from its top left corner. */
export class Geometry {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  private readonly _axes: Readonly<Record<AxisName, LaidOutAxis>>;

  private constructor(x: LaidOutAxis, y: LaidOutAxis) {
    this.left = x._offset;
    this.top = y._offset;
    this.width = x._length;
    this.height = y._length;
    this._axes = { x, y };
  }

  static of({ _fullLayout: layout }: LaidOut): Geometry | undefined {
    return layout?.xaxis && layout.yaxis && new Geometry(layout.xaxis, layout.yaxis);
  }

  /** The value at a fraction of the way along an axis. */
  along(axis: AxisName, fraction: number): number {
    const { type, range } = this._axes[axis];
    const value = range[0] + (range[1] - range[0]) * fraction;
    return type === 'log' ? 10 ** value : value;
  }

  range(axis: AxisName): Range {
    return [this.along(axis, 0), this.along(axis, 1)];
  }

  pixelOf(axis: AxisName, value: number): number {
    const { type, range } = this._axes[axis];
    const fraction = ((type === 'log' ? Math.log10(value) : value) - range[0]) / (range[1] - range[0]);
    return axis === 'x' ? fraction * this.width : (1 - fraction) * this.height;
  }

  valueAt(axis: AxisName, pixel: number): number {
    return this.along(axis, axis === 'x' ? pixel / this.width : 1 - pixel / this.height);
  }
}
