import { LaharError } from '../protocol/errors.ts';
import { floating } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { digest } from '../types/hash.ts';
import { defineOperation } from '../types/operation.ts';
import { FLOATING, listOf, type Type } from '../types/types.ts';
import { isEquatable, valueKey } from '../types/value-key.ts';
import type { Value } from '../types/values.ts';
import { threefry } from './threefry.ts';

const bits = new Float64Array(1);
const halves = new Int32Array(bits.buffer);

function absorb(state: Int32Array, number: number): void {
  bits[0] = number;
  threefry(state, halves[0], halves[1]);
}

/** A number strictly between 0 and 1, fixed by the run's seed, the call site and the operands. */
const DRAW = defineOperation<number>({
  id: 'random.draw',
  bind: (site, runtime) => {
    const key = new Int32Array(2);
    const state = new Int32Array(2);
    let keyedFor: number | undefined;
    return (...inputs: number[]) => {
      if (keyedFor !== runtime.seed) {
        keyedFor = runtime.seed;
        absorb(key.fill(0), keyedFor);
        absorb(key, site);
      }
      state[0] = key[0];
      state[1] = key[1];
      for (const input of inputs) absorb(state, input);
      return ((state[0] >>> 6) * 2 ** 26 + (state[1] >>> 6) + 0.5) / 2 ** 52;
    };
  },
});

function numberFor(text: string): number {
  return parseInt(digest(text).slice(0, 10), 36);
}

const SEED_NUMBER = defineOperation<Type>({
  id: 'random.seedNumber',
  bind: (type) => (seed: Value) => numberFor(valueKey(type, seed)),
});

/** A new uniform draw for each row and each call of an enclosing function. */
export function uniformDraw(call: Call): Expr {
  const { site, inputs } = call.draw();
  return call.operation(DRAW, FLOATING, inputs, site);
}

/** With `seed:`, a draw depends on that alone and not on the row or the place. `stream` keeps kinds of draw apart. */
function seededDraw(call: Call, stream: string): Expr {
  const seed = call.optional('seed');
  if (!seed) return uniformDraw(call);
  if (!isEquatable(seed.type)) throw call.mismatch('seed', 'a number, a text or a struct of those');
  return call.operation(
    DRAW,
    FLOATING,
    [call.operation(SEED_NUMBER, FLOATING, [seed], seed.type)],
    numberFor(stream),
  );
}

const UNIFORM = defineOperation({
  id: 'random.uniform',
  inline: (draw, low, high) => `${low} + ${draw} * (${high} - ${low})`,
});

/** The Box–Muller transform. */
const NORMAL = defineOperation({
  id: 'random.normal',
  run: (radius: number, angle: number, mean: number, stddev: number) => {
    if (stddev < 0)
      throw new LaharError('data', `A standard deviation cannot be negative, but this is ${stddev}.`);
    return mean + stddev * Math.sqrt(-2 * Math.log(radius)) * Math.cos(2 * Math.PI * angle);
  },
});

function totalWeight(weights: readonly (number | null)[], count: number): number {
  if (weights.length !== count) {
    throw new LaharError('data', `random_choice() has ${count} items but ${weights.length} weights.`);
  }
  const total = weights.reduce<number>((sum, weight) => sum + (weight ?? NaN), 0);
  if (total > 0 && total < Infinity) return total;
  const shown = weights.slice(0, 10).map(String).join(', ');
  throw new LaharError('data', `The weights must be numbers whose sum is above 0, but they are [${shown}].`);
}

const CHOICE = defineOperation({
  id: 'random.choice',
  bind: (_, runtime) => (draw: number, items: readonly Value[], weights?: readonly number[]) => {
    if (items.length === 0) throw new LaharError('data', 'random_choice() cannot pick from an empty list.');
    if (!weights) return items[Math.floor(draw * items.length)];
    const total = totalWeight(weights, items.length);
    // Differences of fragility curves that cross are negative, and published models pass them.
    if (weights.some((weight) => weight < -1e-9 * total)) {
      runtime.warn(
        'random_choice() was given a negative weight, which takes its share from the items after it.',
      );
    }
    let remaining = draw * total;
    for (let i = 0; i < items.length; i++) if ((remaining -= weights[i]) < 0) return items[i];
    return items[weights.findLastIndex((weight) => weight > 0)];
  },
});

const SEED = {
  name: 'seed',
  type: 'anything',
  optional: true,
  help: 'Equal seeds give equal draws, in any row. Use an event id to give all its rows one draw.',
};

export const RANDOM_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'random_uniform',
    category: 'random',
    parameters: parameters('start|low|min: number', 'stop|high|max: number', SEED),
    returns: 'floating',
    help: 'A number drawn evenly between start and stop. Running again with the same random seed repeats it.',
    example: 'random_uniform(0.8, 1.2)',
    check: (call) =>
      call.operation(UNIFORM, FLOATING, [
        seededDraw(call, 'uniform'),
        call.arg('start', FLOATING),
        call.arg('stop', FLOATING),
      ]),
  },
  {
    name: 'random_norm',
    category: 'random',
    parameters: parameters('mean?: number', 'stddev?: number', SEED),
    returns: 'floating',
    help: 'A number drawn from a normal distribution, by default the one with mean 0 and standard deviation 1.',
    example: 'random_norm(1.5, 0.2)',
    check: (call) =>
      call.operation(NORMAL, FLOATING, [
        seededDraw(call, 'radius'),
        seededDraw(call, 'angle'),
        call.optional('mean', FLOATING) ?? floating(0),
        call.optional('stddev', FLOATING) ?? floating(1),
      ]),
  },
  {
    name: 'random_choice',
    category: 'random',
    parameters: parameters('items|list: list', 'weights?: list(number)', SEED),
    returns: 'value',
    help: 'One item of a list, drawn evenly or in proportion to the weights.',
    example: "random_choice(['none', 'light', 'severe'], weights: [0.7, 0.2, 0.1])",
    check: (call) => {
      const items = call.ofKind('items', 'list');
      const weights = call.has('weights') ? [call.arg('weights', listOf(FLOATING))] : [];
      return call.operation(CHOICE, items.type.item, [seededDraw(call, 'choice'), items, ...weights]);
    },
  },
];
