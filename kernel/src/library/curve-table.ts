import { clampToPoints, TABLE_VALUE, type TableCurve, tableCurve } from '../curves/table.ts';
import { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { defineOperation } from '../types/operation.ts';

export interface NamedCurve {
  readonly name: string;
  /** Ascending. Two equal values make a step. */
  readonly xs: readonly number[];
  readonly ys: readonly number[];
}

export interface CurveTable {
  readonly file: string;
  readonly curves: readonly NamedCurve[];
  /** The curve for a name that is null or unknown. */
  readonly fallback?: string;
}

/** The curves of a CSV function: takes a curve's name and an x, interpolates linearly, and clamps at both ends. */
export const CURVE_TABLE = defineOperation<CurveTable>({
  id: 'curveTable',
  acceptsNull: true,
  bind: ({ file, curves, fallback }) => {
    const byName = new Map<string | null | undefined, TableCurve>(
      curves.map((curve) => [curve.name, tableCurve(curve, 'linear')]),
    );
    const otherwise = byName.get(fallback);
    return (name: string | null, x: number | null) => {
      if (x === null) return null;
      const curve = byName.get(name) ?? otherwise;
      if (curve) return TABLE_VALUE.linear(curve, clampToPoints(curve.xs, x));
      const names = curves.map((each) => each.name);
      const near = didYouMean(name ?? '', names, 'It has');
      throw new LaharError('data', `'${file}' has no curve for ${name === null ? 'a null' : `'${name}'`}.`, {
        hint: `${near} Add a column, or name the one to fall back on with default-exposure-value.`,
      });
    };
  },
});
