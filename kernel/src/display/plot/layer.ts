import type { Engine } from '../../engine/engine.ts';
import type { Dash, Trace } from '../../protocol/plot.ts';
import type { Expr } from '../../types/expr.ts';
import type { Limits, Wish } from './ranges.ts';
import type { Scale } from './scale.ts';

export interface LayerStyle {
  readonly name?: string;
  readonly colour?: string;
  readonly dash?: Dash;
  /** The diameter of points. */
  readonly size?: number;
}

/** Numbers the categories of an axis in order of first appearance. */
export class Categories {
  private readonly places = new Map<string, number>();

  placeOf(name: string): number {
    let place = this.places.get(name);
    if (place === undefined) this.places.set(name, (place = this.places.size));
    return place;
  }

  get names(): string[] {
    return [...this.places.keys()];
  }
}

export type AxisName = 'x' | 'y';

/** What the layers of one frame share while they read their data. */
export interface Stage {
  readonly engine: Engine;
  readonly log: Readonly<Record<AxisName, boolean>>;
  readonly categories: Readonly<Record<AxisName, Categories>>;
  readonly xLimits: Limits;
  /** The bins of the last frame's histogram, which this one keeps if it can. */
  readonly kept: { bins?: readonly number[] };
  /** Says what the picture leaves out. */
  note(text: string): void;
  /** The next colour of the palette. */
  nextColour(): string;
}

/** A layer with its data read, ready to be drawn for any ranges. */
export interface Series {
  /** Whether it only marks a place or two on the others, and so should not pull the axes about. */
  readonly isMark?: boolean;
  readonly x?: Wish;
  y(x: Scale): Wish | undefined;
  /** For a colour scale. */
  z?(x: Scale, y: Scale): Wish;
  /** `note` says what the traces leave out. */
  traces(x: Scale, y: Scale, note: (text: string) => void): Trace[];
}

/** One thing in a plot, as it was checked. */
export interface Layer {
  /** Everything that its picture depends on. */
  readonly inputs: readonly Expr[];
  readonly settings: unknown;
  readonly titles?: Partial<Record<AxisName | 'z', string>>;
  /** What each axis must be for it to be drawn. */
  readonly axes: Partial<Record<AxisName, 'numbers' | 'categories'>>;
  /** Whether it is a shape, which unequal axes would distort. */
  readonly isShape?: boolean;
  /** True if even one trace needs its name shown; false if an axis already names them all. */
  readonly needsLegend?: boolean;
  read(stage: Stage): Promise<Series[]>;
}
