import type { Expr } from '../../types/expr.ts';
import { barSeries } from './bar-series.ts';
import type { Layer, LayerStyle } from './layer.ts';
import { lineSeries, scatterSeries } from './point-series.ts';
import type { Kind } from './relation-layer.ts';

type Item = number | bigint | null;

/** A point, a chord, or the two legs of a triangle. */
const MOST_IN_MARK = 3;

/** `values` is a list of `[x, y]`, or of numbers, which stand at 1, 2, 3… unless they are counted into bins. */
export function listLayer(
  values: Expr,
  kind: Exclude<Kind, 'heatmap'>,
  style: LayerStyle,
  bins?: number,
): Layer {
  const arePairs = values.type.kind === 'list' && values.type.item.kind === 'list';
  const isCounted = kind === 'histogram' && !arePairs;
  return {
    inputs: [values],
    settings: ['list', kind, style, bins],
    titles: isCounted ? { y: 'count' } : undefined,
    axes: { x: 'numbers', y: 'numbers' },
    async read(stage) {
      const items = ((await stage.engine.evaluate(values)) ?? []) as (Item | readonly Item[])[];
      const numbers = (part: number): Float64Array =>
        Float64Array.from(items, (item) => Number((Array.isArray(item) ? item[part] : item) ?? NaN));
      const x = arePairs || isCounted ? numbers(0) : Float64Array.from(items, (_, index) => index + 1);
      const group = {
        ...style,
        name: style.name ?? '',
        colour: style.colour ?? stage.nextColour(),
        x,
        y: numbers(1),
      };
      if (kind === 'line' || kind === 'scatter') {
        const isMark = items.length <= MOST_IN_MARK;
        // A point that moves is simply hidden while it is undefined.
        const quiet = isMark ? { ...stage, note: () => undefined } : stage;
        return [{ ...(kind === 'line' ? lineSeries : scatterSeries)([group], quiet), isMark }];
      }
      const options = { horizontal: false, binned: kind === 'histogram', onCategories: false, bins };
      return [barSeries([isCounted ? { ...group, y: undefined } : group], options, stage)];
    },
  };
}
