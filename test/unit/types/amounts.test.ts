import { expect, test } from 'vitest';
import { failureIn, lahar, projectWith, valueIn } from '../../support/command-line.ts';

test.each([
  ['$1,200.00', 1200],
  ['-£950', -950],
  ['($1,020.50)', -1020.5],
  ['NZ$ 1,200', 1200],
  ['1.200,50 €', 1200.5],
  ['12%', 12],
  ['0,125', 0.125],
])("the recipe in float('%s')'s error gives %d", async (text, value) => {
  const directory = projectWith();
  const [, recipe] = /write (float.*)\.$/m.exec(
    await failureIn(directory, 'expression', 'eval', `float('${text}')`),
  )!;
  expect(await valueIn(directory, `(x -> ${recipe})('${text}')`)).toBe(value);
});

test.each(['group({sum("the damage")})', 'filter("the damage" > 1000)'])(
  '%s on a column of money names a cell and a remedy',
  async (step) => {
    const directory = projectWith({ 'a.csv': 'the damage,share\n"$1,200.00",12%\n$950.00,7%\n' });
    const err = await failureIn(directory, 'pipeline', 'eval', `input('a.csv') -> ${step}`);
    expect(err).toContain("'the damage' is read as text, because line 2 has '$1,200.00'.");
    expect(err).toContain(`float(str_replace("the damage", '[$,]', ''))`);
    expect(err).toContain('float() reads text as a number, or names the first value that is not one.');
    expect(err).not.toContain('share');
  },
);

test('the recipe for a plain amount does not drop the sign of one in brackets', async () => {
  const { code, err } = await lahar(['expression', 'eval', "float(str_replace('($20.00)', '[$,]', ''))"]);
  expect(code).toBe(1);
  expect(err).toContain("'-$1'");
});
