import { clampToPoints, TABLE_VALUE, type TableCurve, tableCurve } from '../curves/table.ts';
import { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { lookAlike } from '../types/look-alike.ts';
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
  /** The names are numbers written as text, so `2.0` names the curve `2`. */
  readonly byNumber?: boolean;
}

interface Choice {
  readonly curve: TableCurve;
  readonly warning?: string;
}

/** Beyond this many, the names are ids that will not come again. */
const MOST_REMEMBERED = 10_000;

function sameNumber(name: string, names: readonly string[]): string | undefined {
  return name.trim() === '' ? undefined : names.find((other) => Number(other) === Number(name));
}

/** The curve for a name that heads no column. */
function substitute(
  name: string | null,
  { file, fallback, byNumber }: CurveTable,
  byName: ReadonlyMap<string, TableCurve>,
): Choice {
  const names = [...byName.keys()];
  const equal = name === null ? undefined : sameNumber(name, names);
  if (byNumber && equal !== undefined) return { curve: byName.get(equal)! };
  if (fallback === undefined) {
    const near = didYouMean(name ?? '', names, 'It has');
    throw new LaharError('data', `'${file}' has no curve for ${name === null ? 'a null' : `'${name}'`}.`, {
      hint: `${near} Add a column, or name the one to fall back on with default-exposure-value.`,
    });
  }
  const curve = byName.get(fallback)!;
  const alike = name === null ? undefined : (equal ?? lookAlike(name, names));
  if (alike === undefined || alike === fallback) return { curve };
  return {
    curve,
    warning: `'${name}' gets the default curve '${fallback}', though '${file}' has '${alike}'.`,
  };
}

/** The curves of a CSV function: takes a curve's name and an x, interpolates linearly, and clamps at both ends. */
export const CURVE_TABLE = defineOperation<CurveTable>({
  id: 'curveTable',
  acceptsNull: true,
  bind: (table, runtime) => {
    const byName = new Map(table.curves.map((curve) => [curve.name, tableCurve(curve, 'linear')]));
    const choices = new Map<string | null, Choice>([...byName].map(([name, curve]) => [name, { curve }]));
    return (name: string | null, x: number | null) => {
      if (x === null) return null;
      let choice = choices.get(name);
      if (!choice) {
        choice = substitute(name, table, byName);
        if (choices.size < MOST_REMEMBERED) choices.set(name, choice);
      }
      const { curve, warning } = choice;
      if (warning) runtime.warn(warning);
      return TABLE_VALUE.linear(curve, clampToPoints(curve.xs, x));
    };
  },
});
