import { describe, expect, it } from 'vitest';
import { failureIn, lahar, projectWith, valueIn } from '../../support/command-line.ts';

describe('an expression function', () => {
  const project = (): string =>
    projectWith({
      'project.ini': `
        [type my-house]
        type.value = floating
        [function loss]
        framework = expression
        source = (house, depth) -> house.value * if_null(depth, $dry)
        argument-types = [building: my-house, nullable(floating)]
        return-type = floating
        [function abs]
        source = x -> 'mine'
        [function wrong]
        source = x -> 'a'
        return-type = integer
        [parameter dry]
        default = 0.25`,
    });

  it.each([
    ['loss({value: 10, more: 1}, 0.5)', 5],
    ['loss(building: {value: 10}, depth: 2)', 20],
    ['loss({value: 10})', 2.5],
    ["loss(null_of('my-house'), 1)", null],
    ['abs(1)', 'mine'],
  ])('%s', async (expression, value) => {
    expect(await valueIn(project(), expression)).toBe(value);
  });

  it.each([
    ['loss({price: 1}, 1)', "needs the member 'value', which this struct lacks"],
    ['wrong(1)', 'must give integer, but gives text'],
  ])('refuses %s', async (expression, words) => {
    expect(await failureIn(project(), 'expr', 'eval', expression)).toContain(words);
  });
});

describe('a CSV function', () => {
  const curves = (keys: string, csv = 'depth, timber, brick\n0, 0, 0.1\n4, 1, 0.5\n2, 0.8,\n'): string =>
    projectWith({ 'c.csv': csv, 'project.ini': `[function f]\nlocation = c.csv\n${keys}` });

  it('interpolates, skips empty cells, and clamps', async () => {
    const values = await valueIn(curves(''), "[f({}, -1), f({}, 1), f({}, 9), f({}, null_of('floating'))]");
    expect(values).toEqual([
      { timber: 0, brick: 0.1 },
      { timber: 0.4, brick: 0.2 },
      { timber: 1, brick: 0.5 },
      null,
    ]);
    expect(await valueIn(curves('', 'x,y\n0,0\n2,1'), 'f(1, 1)')).toBe(0.5);
  });

  it('picks a curve by an attribute, and maps the result', async () => {
    const directory = curves(
      'exposure-attribute = walls\ndefault-exposure-value = timber\nmap-value = p -> round(p * 100)',
    );
    expect(
      await valueIn(directory, "map(['brick', 'straw', null_of('text')], walls -> f({walls}, 1))"),
    ).toEqual([20, 40, 40]);
  });

  it.each(['', 'default-exposure-value = 1'])('picks a numbered curve by value, with %j', async (keys) => {
    const directory = curves(`exposure-attribute = floors\n${keys}`, 'x,1,2,3.0\n0,0,0,0\n2,1,0.5,0.25\n');
    expect(await valueIn(directory, '[f({floors: 2.0}, 1), f({floors: 3}, 1)]')).toEqual([0.25, 0.125]);
  });

  it.each([
    ['Brick', "'Brick' gets the default curve 'timber', though 'c.csv' has 'brick'."],
    ['brick ', "'brick ' gets the default curve 'timber', though 'c.csv' has 'brick'."],
    ['Timber', ''],
    ['straw', ''],
  ])('warns only if the default hides a likelier curve for %j', async (walls, warning) => {
    const directory = curves('exposure-attribute = walls\ndefault-exposure-value = timber');
    const { out, err } = await lahar(['expr', 'eval', `f({walls: '${walls}'}, 1)`], directory);
    expect([out.trim(), err.trim()]).toEqual(['0.4', warning && `Warning: ${warning}`]);
  });

  it.each([
    ['exposure-attribute = walls', undefined, "has no curve for 'straw'"],
    ['exposure-attribute = wall', undefined, "Did you mean 'walls'?"],
    ['default-exposure-value = timbre', undefined, "Did you mean 'timber'?"],
    ['', 'x,y\n0,0\n1,high', "in data row 2, 'y' is 'high', not a number"],
    ['', '0,0.5\n1,1', 'must name the columns'],
  ])('explains %j %j', async (keys, csv, words) => {
    expect(await failureIn(curves(keys, csv), 'expr', 'eval', "f({walls: 'straw'}, 1)")).toContain(words);
  });
});
