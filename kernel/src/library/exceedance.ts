import { OPAQUE, storedTable } from '../curves/functions.ts';
import { tableCurve } from '../curves/table.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import { FLOATING, nullable } from '../types/types.ts';
import { type Pair, pairsOf } from './continuous.ts';
import { CURVES_CATEGORY } from './curves.ts';

/** From `[loss, ep]` pairs: the events from the rarest, and among equally rare ones from the worst. */
const RANK_EVENTS = defineOperation({
  id: 'events.rank',
  bind: (_, runtime) => (events: readonly Pair[]) => {
    if (events.some(([, ep]) => ep < 0 || ep > 1)) {
      runtime.warn(
        "An 'ep' is outside 0 to 1. A return period becomes a probability by 1 - exp(-1 / period).",
      );
    }
    return events.length === 0 ? null : events.toSorted((a, b) => a[1] - b[1] || b[0] - a[0]);
  },
});

const ANNUAL_LOSS = defineOperation({
  id: 'events.annualLoss',
  bind: (_, runtime) => (events: readonly Pair[]) => {
    if (events.some(([loss, ep], i) => i > 0 && ep === events[i - 1][1] && loss !== events[i - 1][0])) {
      runtime.warn(
        "aal_trapz() has several losses for one 'ep', and does not add them. If they are parts of one event, sum them in an earlier group step.",
      );
    }
    return events.reduce((total, [loss, ep], i) => {
      const [lossBefore, epBefore] = i === 0 ? [loss, 0] : events[i - 1];
      return total + ((ep - epBefore) * (loss + lossBefore)) / 2;
    }, 0);
  },
});

/** Its config is the member of each `[loss, ep]` pair that is the curve's x. Equal x values make a jump. */
const EXCEEDANCE_CURVE = defineOperation<number>({
  id: 'events.curve',
  bind: (x) => (events: readonly Pair[]) => {
    const y = 1 - x;
    const points = events.filter((event) => event.every(Number.isFinite));
    points.sort((a, b) => a[x] - b[x] || b[y] - a[y]);
    return tableCurve({ xs: points.map((point) => point[x]), ys: points.map((point) => point[y]) }, 'linear');
  },
});

function rankedEvents(call: Call): Expr {
  const events = pairsOf(call, 'loss', 'ep');
  return call.operation(RANK_EVENTS, nullable(events.type), [events]);
}

function annualLoss(call: Call): Expr {
  return call.operation(ANNUAL_LOSS, FLOATING, [rankedEvents(call)]);
}

function exceedanceCurve(call: Call): Expr {
  const x = Number(call.choice('x', ['loss', 'ep'], 'loss') === 'ep');
  return storedTable(call.operation(EXCEEDANCE_CURVE, OPAQUE, [rankedEvents(call)], x), 'linear');
}

const EVENTS = 'loss: [100, 400, 900], ep: [0.1, 0.02, 0.01]';

export const EXCEEDANCE_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'aal_trapz',
    category: CURVES_CATEGORY,
    parameters: parameters('loss: number', 'ep: number'),
    returns: 'floating',
    help: 'An aggregate: the average annual loss. It is the trapezoid area under loss against exceedance probability, plus the smallest probability times its loss. Outside a group it takes two lists.',
    example: `aal_trapz(${EVENTS})`,
    check: annualLoss,
    aggregate: annualLoss,
  },
  {
    name: 'exceedance_curve',
    category: CURVES_CATEGORY,
    parameters: parameters('loss: number', 'ep: number', {
      name: 'x',
      type: 'text',
      optional: true,
      help: "'loss' (the default), or 'ep' for the function from a probability to its loss.",
    }),
    returns: 'function',
    help: 'An aggregate: the function from a loss to the probability that it is exceeded. It is linear between the events and NaN beyond them. Outside a group it takes two lists.',
    example: `exceedance_curve(${EVENTS})(250)`,
    check: exceedanceCurve,
    aggregate: exceedanceCurve,
  },
];
