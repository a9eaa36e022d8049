import type { Range } from '../../protocol/plot.ts';
import { type Extent, extentOf, isEmpty, Scale, unionOfExtents } from './scale.ts';

/** What a plot would like to see along one axis. */
export interface Wish {
  readonly extent: Extent;
  /** Whether the axis must grow to keep all of it in view. A formula goes on for ever, so it need not. */
  readonly firm: boolean;
  /** Whether it reaches the very ends of the axis, as a heatmap does. */
  readonly tight?: boolean;
  /** Whether bars rise from zero, which then needs no margin. */
  readonly fromZero?: boolean;
  /** Whether, beside others, it need only come into view. A steep tangent would flatten its own curve. */
  readonly yields?: boolean;
}

export interface Limits {
  readonly min?: number;
  readonly max?: number;
}

const MARGIN = 0.05;
/** An axis that must grow takes this much more, so that it need not grow again on the next frame. */
const HEADROOM = 0.3;
/** Below this share of its axis, the data is too small to read. */
const LEAST_SHARE = 0.08;

function widened(extent: Extent, log: boolean, below: number, above: number): Range {
  const [min, max] = extent;
  if (max - min <= Math.abs(max) * 1e-12) {
    const room = Math.abs(max) / 2 || 1;
    return log ? [min / 3, max * 3] : [min - room, max + room];
  }
  const scale = new Scale(extent, log, 1);
  const at = (fraction: number): number => Number(scale.value(fraction).toPrecision(15));
  const range = [below > 0 ? at(-below) : min, above > 0 ? at(1 + above) : max] as const;
  return range.every((end) => Number.isFinite(end) && (!log || end > 0)) ? range : extent;
}

function fitted(wishes: readonly Wish[], log: boolean, fallback: Range, usual: number): Range {
  const extent = unionOfExtents(wishes.map((wish) => wish.extent));
  if (isEmpty(extent)) return fallback;
  const fromZero = wishes.some((wish) => wish.fromZero);
  if (fromZero && extent[0] === 0 && extent[1] === 0) return [0, 1];
  const margin = wishes.some((wish) => wish.tight) ? 0 : usual;
  const [below, above] = extent.map((end) => (fromZero && end === 0 ? 0 : margin));
  return widened(extent, log, below, above);
}

/** The range that was `held` for the last frame, if it still serves; else as near to it as the data allows. */
function steadied(wishes: readonly Wish[], log: boolean, held: Range, fresh: Range): Range {
  const firm = unionOfExtents(wishes.filter((wish) => wish.firm).map((wish) => wish.extent));
  const all = unionOfExtents(wishes.map((wish) => wish.extent));
  if (isEmpty(all)) return held;
  if (all[0] > held[1] || all[1] < held[0] || wishes.some((wish) => wish.tight)) return fresh;
  if (isEmpty(firm)) return held;
  const [below, above] = [firm[0] < held[0], firm[1] > held[1]];
  if (below || above) {
    return widened(unionOfExtents([held, firm]), log, below ? HEADROOM : 0, above ? HEADROOM : 0);
  }
  const scale = new Scale(held, log, 1);
  const share = scale.pixel(all[1]) - scale.pixel(all[0]);
  return share > 0 && share < LEAST_SHARE ? fresh : held;
}

function yielded(wishes: readonly Wish[]): readonly Wish[] {
  const [min, max] = unionOfExtents(wishes.filter((wish) => !wish.yields).map((wish) => wish.extent));
  if (!(min < max)) return wishes;
  return wishes.map((wish) => {
    const [from, to] = wish.extent;
    const nearest = Math.min(to, Math.max(from, min));
    return wish.yields ? { ...wish, extent: [nearest, nearest] } : wish;
  });
}

/** The range that the data asks for. Pass the last result as `held`, and it moves only when it must. */
export function wantedRange(
  wishes: readonly Wish[],
  log: boolean,
  fallback: Range,
  held?: Range,
  margin = MARGIN,
): Range {
  const present = yielded(wishes.filter((wish) => !isEmpty(wish.extent)));
  const fresh = fitted(present, log, fallback, margin);
  return held ? steadied(present, log, held, fresh) : fresh;
}

/**
 * The wishes, all firm if a mark has left the `held` range for a place that a fresh fit would show. So the axis follows
 * a point along its curve, but not up a pole.
 */
export function keepingMarks(
  wishes: readonly Wish[],
  marks: readonly Wish[],
  log: boolean,
  held: Range | undefined,
): readonly Wish[] {
  if (!held || marks.length === 0) return wishes;
  const fresh = wantedRange(wishes, log, held);
  const isIn = ([from, to]: Range, value: number): boolean => value >= from && value <= to;
  const lost = marks.flatMap(({ extent }) => extent).filter((end) => isIn(fresh, end) && !isIn(held, end));
  if (lost.length === 0) return wishes;
  return [...wishes.map((wish) => ({ ...wish, firm: true })), { extent: extentOf(lost), firm: true }];
}

/** A range whose top `share` is left empty. */
export function withRoomAbove(range: Range, log: boolean, share: number): Range {
  return share > 0 ? widened(range, log, 0, share / (1 - share)) : range;
}

/** A range with the given limits in place of its ends. Limits in reverse order turn the axis round. */
export function limitedRange([from, to]: Range, { min, max }: Limits, log: boolean): Range {
  if (min !== undefined && max !== undefined)
    return min === max ? widened([min, max], log, 0, 0) : [min, max];
  const beyond = (limit: number, direction: number): number =>
    log ? limit * (to / from) ** direction : limit + (to - from) * direction;
  if (min !== undefined) return [min, to > min ? to : beyond(min, 1)];
  if (max !== undefined) return [from < max ? from : beyond(max, -1), max];
  return [from, to];
}
