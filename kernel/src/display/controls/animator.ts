import {
  ANIMATOR_PARTS,
  type AnimatorPart,
  type AnimatorPayload,
  LOOP_STYLES,
  type LoopStyle,
  type NumberRange,
  SHORTEST_FRAME_MS,
} from '../../protocol/controls.ts';
import { clamp } from '../../protocol/number-range.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { listOf, TEXT } from '../../types/types.ts';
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

const DEFAULT_INTERVALS = 100;
const MOST_INTERVALS = 100_000;
const DEFAULT_FRAME_MS = 30;

function frames(call: Call, leader?: Leader): { range: NumberRange | null; counts: boolean } {
  const driven = leader?.range && Number.isFinite(leader.range.max) ? leader.range : undefined;
  const { min = driven?.min, max = driven?.max } = {
    min: limitArgument(call, 'min'),
    max: limitArgument(call, 'max'),
  };
  const step = stepArgument(call);
  const asked = numberArgument(call, 'intervals');
  const intervals =
    typeof asked === 'number' ? Math.min(Math.max(Math.round(asked), 1), MOST_INTERVALS) : undefined;
  if (min === undefined || max === undefined) {
    const unused = ['min', 'max', 'step'].find((parameter) => call.has(parameter));
    const message = `animator() counts 0, 1, 2… unless it has both 'min' and 'max', so '${unused}' is not used.`;
    if (unused) call.environment.warn(message, call.spanOf(unused));
    return { range: { min: 0, max: intervals ?? Infinity, step: 1 }, counts: true };
  }
  if (min === null || max === null) return { range: null, counts: false };
  const width = Math.abs(max - min);
  // Frames finer than the driven slider's own steps would only repeat its values.
  const even = intervals ? width / intervals : Math.max(width / DEFAULT_INTERVALS, driven?.step ?? 0);
  return { range: { min, max, step: Math.max(step ?? even, width / MOST_INTERVALS) }, counts: false };
}

function loopStyle(call: Call): LoopStyle {
  if (call.optional('loop')?.type.kind === 'boolean') return call.flag('loop', false) ? 'loop' : 'once';
  return call.choice('loop', LOOP_STYLES, 'once');
}

function partsShown(call: Call): AnimatorPart[] {
  const names = call.constant<readonly string[]>('controls', listOf(TEXT), ANIMATOR_PARTS);
  return [...new Set(names)].map((name) => {
    const part = ANIMATOR_PARTS.find((known) => known === name);
    if (part) return part;
    const hint = didYouMean(name, ANIMATOR_PARTS, 'Choose from');
    throw call.error(`'controls' of animator() cannot hold '${name}'.`, 'controls', hint);
  });
}

function captions(call: Call): AnimatorPayload['captions'] {
  const entries = [...call.options('captions', ANIMATOR_PARTS)].map(([part, caption]): [string, string] => {
    if (caption.type.kind !== 'text')
      throw call.error(`'captions' of animator() must give text for '${part}'.`, 'captions');
    return [part, call.evaluate<string | null>(caption, 'captions') ?? ''];
  });
  return Object.fromEntries(entries);
}

export const ANIMATOR: FunctionDeclaration = {
  name: 'animator',
  category: 'controls',
  parameters: parameters(
    {
      name: 'min',
      type: 'number',
      optional: true,
      help: 'The first value. Without both limits it counts 0, 1, 2…',
    },
    { name: 'max', type: 'number', optional: true, help: 'The last value.' },
    { name: 'value', type: 'number', optional: true, help: 'Where it stands. Pause and Stop rewrite it.' },
    { name: 'intervals', type: 'number', optional: true, help: 'One less than the frames: 100 if left out.' },
    'step?: number',
    { name: 'loop', type: 'text', optional: true, help: "'once', 'loop' or 'back-and-forth'." },
    { name: 'frame_ms', type: 'number', optional: true, help: 'The least time for a frame: 30 if left out.' },
    { name: 'drives', aliases: ['tie'], type: 'control', optional: true, help: 'A slider to move.' },
    'label?: text',
    {
      name: 'controls',
      type: 'list(text)',
      optional: true,
      help: `Which to show, of ${ANIMATOR_PARTS.join(', ')}.`,
    },
    { name: 'captions', type: 'struct', optional: true, help: "Other words for them: {start: 'Go'}." },
    'vertical?: boolean',
    'undefined_when_stopped?: boolean',
  ),
  returns: 'number',
  help: 'A number that plays from one limit to the other, each frame waiting for the last to be drawn.',
  example: "let t = animator(0, 2 * pi, loop: 'loop')\nsin(t)",
  check(call) {
    const slot = controlSlot<{ value: number | null }>(call);
    const leader = leaderOf(call, 'drives');
    const { range, counts } = frames(call, leader);
    const undefinedWhenStopped = call.flag('undefined_when_stopped', false);
    if (leader && undefinedWhenStopped) {
      throw call.error(
        "An animator that drives a slider cannot be 'undefined_when_stopped'.",
        'undefined_when_stopped',
      );
    }
    const fit = (value: number): number => {
      const rounded = counts ? Math.min(Math.round(value), Number.MAX_SAFE_INTEGER) : value;
      return range ? clamp(rounded, range) : rounded;
    };
    const wanted = slot.moved ? slot.moved.value : (numberArgument(call, 'value') ?? null);
    const own = !range || (wanted === null && undefinedWhenStopped) ? null : fit(wanted ?? range.min);
    const value = leader ? leader.value : own;
    const payload: AnimatorPayload = {
      control: 'animator',
      label: call.text('label', slot.name ?? ''),
      value,
      range,
      loop: loopStyle(call),
      frameMs: Math.min(
        Math.max(numberArgument(call, 'frame_ms') ?? DEFAULT_FRAME_MS, SHORTEST_FRAME_MS),
        1e8,
      ),
      parts: partsShown(call),
      captions: captions(call),
      vertical: call.flag('vertical', false),
      undefinedWhenStopped,
    };
    slot.show({
      view: controlView(payload, () => describeNumber('animator', payload.label, value, range)),
      leader: leader?.id,
      accept: (input) => ({ value: input === null ? null : fit(acceptNumber(input)) }),
      write: (state) => writeNumber(state.value),
    });
    return leader?.expr ?? numberValue(slot.id, value, counts, range);
  },
};
