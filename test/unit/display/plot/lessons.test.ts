import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import type { LabelPayload } from '../../../../kernel/src/protocol/label.ts';
import { NOTEBOOKS } from '../../../support/evaluate.ts';
import { TestNotebook } from '../../../support/notebook.ts';
import { reference } from '../../geo/reference.ts';
import { payloadOf } from './render.ts';

async function lesson(name: string): Promise<TestNotebook> {
  const { cells } = JSON.parse(fs.readFileSync(path.join(NOTEBOOKS, name), 'utf8')) as {
    cells: { cell_type: string; source: string[] }[];
  };
  const sources = cells.filter((cell) => cell.cell_type === 'code').map((cell) => cell.source.join(''));
  return TestNotebook.ran(sources, { directory: NOTEBOOKS });
}

function numbersIn({ text }: LabelPayload): number[] {
  return text.split('\n').map((line) => Number(line.split(': ')[1]));
}

test('the lesson on derivatives follows its controls through every example', async () => {
  const notebook = await lesson('derivatives.ipynb');
  const label = (): LabelPayload => payloadOf(notebook.output(1, 2)).labels[0];
  const formula = (): string | undefined => payloadOf(notebook.output(3, 1)).formula;
  expect(numbersIn(label())).toEqual([expect.closeTo(7 / 6, 3), -0.5]);
  expect(formula()).toBe('x -> 0.5 * x^2 - 1');
  await notebook.move(notebook.output(1, 1), 0);
  expect(label().text).toContain('chord: undefined');
  const examples = { 'A wave': 'x -> 2 * cos(2 * x)', 'A jump': 'x -> 1', 'A pole': 'x -> -1 / x^2' };
  for (const [title, expected] of Object.entries(examples)) {
    await notebook.move(notebook.output(4), title);
    expect(formula()).toBe(expected);
  }
  expect(numbersIn(label())).toEqual([4, -4]);
  expect(payloadOf(notebook.output(5, 1)).x.range).toEqual([-0.2, 4.2]);
});

test("the fitting lesson's error and slopes agree with scipy, and its goal can be reached", async () => {
  const notebook = await lesson('fitting-a-damage-curve.ipynb');
  const observations = JSON.parse(
    /\[\s+\[.*\],\s+\]/s.exec(notebook.cells[0].source)![0].replace(/,\s+\]$/, ']'),
  ) as unknown;
  const { start, slopes, best } = reference<{ start: number; slopes: number[]; best: number[] }>(
    `
import numpy as np
from scipy import optimize, stats
depth, ratio = np.array(given).T
error = lambda p: ((ratio - stats.lognorm.cdf(depth, p[1], scale=p[0])) ** 2).sum()
result = dict(start=error([2, 0.4]), slopes=optimize.approx_fprime([2, 0.4], error).tolist(),
    best=optimize.minimize(error, [1, 1]).x.round(2).tolist())`,
    observations,
  );
  const error = (): number => numbersIn(payloadOf(notebook.output(1, 2)).labels[0])[0];
  expect(error()).toBeCloseTo(start, 4);
  expect(numbersIn(payloadOf<LabelPayload>(notebook.output(2)))).toEqual(
    slopes.map((slope) => expect.closeTo(slope, 3)),
  );
  for (const [index, value] of best.entries()) await notebook.move(notebook.output(1, index), value);
  expect(error()).toBeLessThan(0.007);
  expect(payloadOf(notebook.output(3, 1)).traces).toMatchObject([{ kind: 'bar' }]);
});
