import { expect, test } from 'vitest';
import { TestNotebook } from '../../../support/notebook.ts';
import { payloadOf, plotOf } from './render.ts';

const AMPLITUDE = 'let a = slider(0, 9, value: 1)';

test('the axis grows to keep a point that rides on a formula, and then shows all of the curve', async () => {
  const notebook = await TestNotebook.ran([AMPLITUDE, 'plot(x -> a * sin(x), {x: pi / 2, y: a})']);
  await notebook.move(notebook.output(0), 4, false);
  const [bottom, top] = payloadOf(notebook.output(1)).y.range;
  expect(bottom).toBeLessThan(-4);
  expect(top).toBeGreaterThan(4);
});

test('it does not follow a point up a pole', async () => {
  const notebook = await TestNotebook.ran([AMPLITUDE, 'plot(x -> 1 / x, {x: a, y: 1 / a})']);
  const { range } = payloadOf(notebook.output(1)).y;
  await notebook.move(notebook.output(0), 0.001, false);
  expect(payloadOf(notebook.output(1)).y.range).toEqual(range);
});

test('a preset and its Reset fit the axes afresh, and a slider then leaves them still', async () => {
  const plot = 'plot(x -> a * x, x_min: 0, x_max: 20)';
  const notebook = await TestNotebook.ran([AMPLITUDE, 'examples({Steep: {a: 5}})', plot]);
  const range = (): unknown => payloadOf(notebook.output(2)).y.range;
  await notebook.move(notebook.output(1), 'Steep');
  expect(range()).toEqual([-5, 105]);
  await notebook.move(notebook.output(0), 6);
  expect(range()).toEqual([-5, 105]);
  await notebook.ask({ type: 'reset', output: notebook.output(1).id });
  expect(range()).toEqual([-1, 21]);
});

test('a label along the top gets room above the data, unless the limit is given', async () => {
  const top = async (args: string): Promise<number> =>
    (await plotOf(`plot(x -> x, ${args}, x_min: 0, x_max: 100)`)).y.range[1];
  expect(await top("label('a', position: 'bottom')")).toBe(105);
  expect(await top("label('a', at: [1, 1])")).toBe(105);
  expect(await top("label('a')")).toBeGreaterThan(110);
  expect(await top("label('a\\nb')")).toBeGreaterThan(await top("label('a')"));
  expect(await top("label('a'), y_max: 100")).toBe(100);
});
