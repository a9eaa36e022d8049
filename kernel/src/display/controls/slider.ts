import type { NumberRange, SliderPayload } from '../../protocol/controls.ts';
import { clamp, lastStop, tidy, valueAtStop } from '../../protocol/number-range.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { FLOATING, isNumeric, listOf } from '../../types/types.ts';
import { controlSlot, controlView } from './control.ts';
import {
  acceptNumber,
  describeNumber,
  type Leader,
  leaderOf,
  limitArgument,
  numberArgument,
  numberValue,
  stepArgument,
  writeNumber,
} from './numbers.ts';

const DEFAULT_RANGE: NumberRange = { min: -5, max: 5, step: 0.01 };
const DEFAULT_INTERVALS = 1000;
const MOST_TICKS = 21;

/** The whole numbers between two limits, or undefined if there are none. */
function wholeLimits(min: number, max: number): [number, number] | undefined {
  const low = Math.max(Math.ceil(Math.min(min, max)), -Number.MAX_SAFE_INTEGER) + 0;
  const high = Math.min(Math.floor(Math.max(min, max)), Number.MAX_SAFE_INTEGER);
  if (low > high) return undefined;
  return min <= max ? [low, high] : [high, low];
}

function sliderRange(call: Call, isInteger: boolean, leader?: Leader): NumberRange | null {
  const fallback = leader?.range && Number.isFinite(leader.range.max) ? leader.range : DEFAULT_RANGE;
  const { min = fallback.min, max = fallback.max } = {
    min: limitArgument(call, 'min'),
    max: limitArgument(call, 'max'),
  };
  const step = stepArgument(call);
  const asked = Math.round(numberArgument(call, 'intervals') ?? 0);
  const intervals = asked > 0 && asked < Infinity ? asked : undefined;
  if (isInteger && step !== undefined && !Number.isInteger(step)) {
    throw call.error(`'step' of an integer slider() must be a whole number, but it is ${step}.`, 'step');
  }
  if (min === null || max === null) return null;
  if (isInteger) {
    const limits = wholeLimits(min, max);
    if (!limits) return null;
    const even = intervals && Math.max(1, Math.round(Math.abs(limits[1] - limits[0]) / intervals));
    return { min: limits[0], max: limits[1], step: step ?? even ?? 1 };
  }
  const inherited = fallback !== DEFAULT_RANGE && intervals === undefined ? fallback.step : undefined;
  return { min, max, step: step ?? inherited ?? Math.abs(max - min) / (intervals ?? DEFAULT_INTERVALS) };
}

function tickValues(call: Call, range: NumberRange | null): number[] {
  if (!call.has('ticks')) return [];
  const { type } = call.arg('ticks');
  if (type.kind === 'list') {
    const values = call.constant<number[]>('ticks', listOf(FLOATING));
    return range ? values.filter((value) => value === clamp(value, range)) : [];
  }
  if (type.kind !== 'boolean' && !isNumeric(type))
    throw call.mismatch('ticks', 'true, a count or a list of numbers');
  const count =
    type.kind === 'boolean'
      ? 3 * Number(call.flag('ticks', false))
      : call.constant<number>('ticks', FLOATING);
  if (!Number.isInteger(count) || count < 0 || count === 1 || count > MOST_TICKS) {
    throw call.error(
      `'ticks' of slider() must be a count from 2 to ${MOST_TICKS}, but it is ${count}.`,
      'ticks',
    );
  }
  if (!range) return [];
  const { min, max } = range;
  const scale = Math.max(Math.abs(min), Math.abs(max));
  return Array.from({ length: count }, (_, index) => tidy(min + ((max - min) * index) / (count - 1), scale));
}

export const SLIDER: FunctionDeclaration = {
  name: 'slider',
  category: 'controls',
  parameters: parameters(
    { name: 'min', type: 'number', optional: true, help: 'The value at the left or bottom: -5 if left out.' },
    { name: 'max', type: 'number', optional: true, help: 'The value at the right or top: 5 if left out.' },
    {
      name: 'value',
      type: 'number',
      optional: true,
      help: 'The middle if left out. Moving the slider rewrites it.',
    },
    'step?: number',
    { name: 'intervals', type: 'number', optional: true, help: 'The number of steps: 1000 if left out.' },
    'integer?: boolean',
    'label?: text',
    {
      name: 'ticks',
      type: 'boolean, count or list(number)',
      optional: true,
      help: 'Labels along the track.',
    },
    'vertical?: boolean',
    { name: 'box', type: 'boolean', optional: true, help: 'False hides the box to type in.' },
    {
      name: 'tie',
      type: 'control',
      optional: true,
      help: 'A slider or animator whose value this one shares.',
    },
  ),
  returns: 'number',
  help: 'A number that the reader sets by dragging. The limits may depend on other controls.',
  example: "let rise = slider(0, 2, value: 0.5, step: 0.01, label: 'Sea-level rise (m)')\nrise * 100",
  check(call) {
    const slot = controlSlot<number>(call);
    const leader = leaderOf(call, 'tie');
    const isInteger = call.flag('integer', leader?.expr.type.kind === 'integer');
    const range = sliderRange(call, isInteger, leader);
    const fit = (value: number): number => {
      const rounded = isInteger ? Math.round(value) : value;
      return range ? clamp(rounded, range) : rounded;
    };
    const wanted = slot.moved ?? numberArgument(call, 'value');
    const own = range && fit(wanted ?? valueAtStop(Math.floor(lastStop(range) / 2), range));
    const value = leader ? leader.value : own;
    const payload: SliderPayload = {
      control: 'slider',
      label: call.text('label', slot.name ?? ''),
      value,
      range,
      ticks: tickValues(call, range),
      vertical: call.flag('vertical', false),
      box: call.flag('box', true),
    };
    slot.show({
      view: controlView(payload, () => describeNumber('slider', payload.label, value, range)),
      leader: leader?.id,
      accept: (input) => fit(acceptNumber(input)),
      write: writeNumber,
    });
    return leader?.expr ?? numberValue(slot.id, value, isInteger, range);
  },
};
