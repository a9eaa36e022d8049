import { clipped } from '../../protocol/clipping.ts';
import type { Box, Finding, InspectRequest, MapLayer, MapWindow } from '../../protocol/map.ts';
import type { Expr } from '../../types/expr.ts';
import { isNumeric, type Type } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { valueText } from '../../library/value-text.ts';
import { fittedNumber } from '../label-text.ts';
import { countText } from '../../protocol/counts.ts';
import type { LayerStyle } from './colouring.ts';
import type { Plane, Whereabouts } from './plane.ts';

/** One layer as it was asked for. */
export interface LayerSpec {
  readonly name: string;
  /** A relation with geometry, or a coverage. */
  readonly source: Expr;
  /** What gives the colour. For a relation, `value` is an expression on its rows. */
  readonly by?: { readonly name: string; readonly value?: Expr };
  readonly style: LayerStyle;
}

/** A layer whose data has been read. It does not yet know the plane, which depends on all the layers. */
export interface LoadedLayer extends Whereabouts {
  onPlane(plane: Plane): PlacedLayer;
}

export interface PlacedLayer {
  readonly bounds: Box | undefined;
  /** A few words for a client that shows only text. */
  readonly summary: string;
  /** The whole layer, or what suits a window. Geometry is included only where `wanted` says so of its key. */
  frame(window: MapWindow | undefined, wanted: (key: string) => boolean): MapLayer;
  /** Computes the values that `inspect` reads, if they are not there yet. */
  tooltips?(): Promise<unknown>;
  inspect(request: InspectRequest): Promise<Finding | undefined>;
}

/** Keeps what took work to make for as long as each refresh asks for it again. */
export class Memo {
  private recent = new Map<string, unknown>();
  private older = new Map<string, unknown>();

  /** Starts a refresh. */
  age(): void {
    this.older = this.recent;
    this.recent = new Map();
  }

  /** Ends it. */
  sweep(): void {
    this.older.clear();
  }

  get<T>(key: string): T | undefined {
    const value = this.recent.get(key) ?? this.older.get(key);
    if (value !== undefined) this.recent.set(key, value);
    return value as T | undefined;
  }

  set<T>(key: string, value: T): T {
    this.recent.set(key, value);
    return value;
  }
}

const LONGEST_VALUE = 60;

/** A value as a tooltip shows it. */
export function briefText(type: Type, value: Value): string {
  if (value === null) return 'null';
  if (isNumeric(type)) {
    const size = Math.abs(Number(value));
    if (type.kind === 'integer') return valueText(type, value);
    return size >= 1e4 && size < 1e15 ? countText(value as number) : fittedNumber(value as number, 7);
  }
  return clipped(valueText(type, value), LONGEST_VALUE);
}

export function layerTitle(name: string, detail: string | undefined): string {
  return [...new Set([name, detail])].filter(Boolean).join(': ');
}
