import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { pythonExecutable } from '../../../kernel/src/hosts/node/entries.ts';
import { normalCdf, normalPdf } from '../../../kernel/src/library/normal.ts';
import { evaluate, problemOf } from '../../support/evaluate.ts';

function fromPython<T>(code: string): T {
  return JSON.parse(
    execFileSync(pythonExecutable(), ['-c', `import json\n${code}`], { encoding: 'utf8' }),
  ) as T;
}

describe('distributions', () => {
  test('the normal distribution is within 1e-15 of 40-digit arithmetic, tails included', () => {
    const exact = fromPython<number[][]>(`
import mpmath
mpmath.mp.dps = 40
print(json.dumps([[z, float(mpmath.ncdf(z)), float(mpmath.npdf(z))] for z in (i / 67.3 for i in range(-2490, 600))]))`);
    const errors = exact.flatMap(([z, cdf, pdf]) => [normalCdf(z) / cdf - 1, normalPdf(z) / pdf - 1]);
    expect(errors).toHaveLength(6180);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-15);
  });

  test('all four agree with SciPy', async () => {
    const expected = fromPython<number[][]>(`
from math import exp
from scipy.stats import lognorm, norm
n, l = norm(0.26, 0.41), lognorm(s=0.41, scale=exp(0.26))
print(json.dumps([[n.cdf(x), n.pdf(x), l.cdf(x), l.pdf(x)] for x in (0.3, 1.0, 2.5)]))`).flat();
    const calls = ['norm_cdf', 'norm_pdf', 'lognorm_cdf', 'lognorm_pdf'].map(
      (name) => `${name}(x, 0.26, 0.41)`,
    );
    const found = ((await evaluate(`map([0.3, 1.0, 2.5], x -> [${calls.join()}])`)) as number[][]).flat();
    expected.forEach((value, index) => expect(found[index] / value).toBeCloseTo(1, 13));
  });

  test.each([
    ['lognorm_cdf(0, 0.26, 0.41)', 0],
    ['lognorm_cdf(-1, shape: 0.41, scale: 0.26)', 0],
    ['lognorm_pdf(0, 0.26, 0.41)', 0],
    ['norm_cdf(0)', 0.5],
    ['norm_cdf(1 / 0)', 1],
    ['norm_cdf(0 / 0)', NaN],
    ["lognorm_cdf(null_of('floating'), 0, 1)", null],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toBe(expected);
  });

  test('a deviation of zero is refused', async () => {
    expect((await problemOf(evaluate('norm_cdf(1, 0, 0)'))).message).toContain('must be above 0');
  });
});
