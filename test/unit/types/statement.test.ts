import { describe, expect, test } from 'vitest';
import { lahar, type Outcome, projectWith } from '../../support/command-line.ts';
import { ipynb } from '../../support/ipynb.ts';

const ROWS = "input('rows.csv')";

function run(...cells: string[]): Promise<Outcome> {
  const files = {
    'a.ipynb': ipynb(...cells),
    'rows.csv': 'k,v\n1,5\n',
    'project.ini': '[parameter margin]\ndefault = 2',
  };
  return lahar(['notebook', 'run', 'a.ipynb'], projectWith(files));
}

describe('a cell that runs gets a warning', () => {
  test.each([
    ['let rise = 0.5\nrise = 0.7', 'rise has not changed. To define it, write let rise = …'],
    ['let f(x) = x + c', "f() uses 'c', which is not defined. Define it above"],
    ['let f(x) = x + c\nlet c = 1', "f() uses 'c'"],
    ['let f = x -> sin(x * $c)', "f() uses 'c'"],
    ['let f(depth) = max(0, dept)', "Did you mean 'depth'?"],
    ['let f(x) = sqr(x)', "f() uses 'sqr', which is not defined. Did you mean"],
    ['let f(x) = if(x > 0, c, 0)', "f() uses 'c'"],
    ['let g(x) = x\nlet f(x) = map([1], y -> g(y + c))', "f() uses 'c'"],
    ['let f(x) = f(x - 1)', 'A function cannot call itself'],
  ])('%s', async (source, warning) => {
    const { code, err } = await run(source);
    expect(code, err).toBe(0);
    expect(err).toContain(warning);
  });

  test.each([
    [['let a = 1\n(a = 1)\na + 1 = 2\na = 1 and true']],
    [['let c = 1', 'let f(x) = x + c + $c + pi + margin + $margin\nf(1)']],
    [['let f(x) = map([x], y -> x + y)\nlet g(h) = h(1)\ng(sin)\nf(1)']],
    [[`let f(rows) = plot(rows, x: k, y: v * 2)\n${ROWS} as r\nf(r)`]],
    [[`let draw = plot\nlet f(rows) = draw(rows, x: k, y: v)\n${ROWS} as r\nf(r)`]],
    [[`let f(draw, rows) = draw(rows, x: k, y: v)\n${ROWS} as r\nf(plot, r)`]],
    [[`let f(x) = length(to_list(r)) + x\n${ROWS} as r\nf(1)`]],
    [["let d = data_table([[1], [2]], columns: ['A'])\nlet f(x) = d.sum(A * x)\nf(2)"]],
    [['let f(x) = derivative(t -> t * x, wrt: t)(1)\nf(2)']],
    [['let f(x) = if(true, x, c) + length(expression_text(c))\nf(2)']],
    [["let f(x) = check(answer = x, 'Define answer.')\nf(2)"]],
  ])('but not %j', async (cells) => {
    expect(await run(...cells)).toMatchObject({ code: 0, err: '' });
  });
});

describe('a cell that fails gets a hint', () => {
  const saved = `${ROWS} -> save('loss-by-use')`;
  test.each([
    [['let rise = 0.5', 'rise = [1]'], 'To define it, write let rise = …'],
    [[saved, 'plot(loss-by-use)'], 'end it with as loss_by_use'],
    [[saved, 'plot("loss-by-use")'], 'end it with as loss_by_use'],
    [[saved, 'let loss = 1\nloss-by-use'], 'end it with as loss_by_use'],
    [[`${ROWS} as loss_by_use`, 'plot(loss-by-use)'], "Did you mean 'loss_by_use'?"],
    [[`${ROWS} -> save('totals')`, 'plot(totals)'], 'a step that ends in as totals'],
    [['let high = 2\nlet low = 1', 'hihg-low'], "Did you mean 'high'?"],
    [['plot(x-sin(x))'], 'To make a function of x'],
    [['let sea level = 1'], 'it needs double quotes: "sea level".'],
    [['let rise = 0,5'], 'A number has a decimal point'],
  ])('%j', async (cells, hint) => {
    const { code, err } = await run(...cells);
    expect(code).toBe(1);
    expect(err).toContain(hint);
  });
});

describe('a formula may start with what it defines', () => {
  test.each([
    ["let f = expression_input('y = 2*x')", '14'],
    ["let f = expression_input('f(x) = 2*x')", '14'],
    ["let f = expression_input('x = 7')", 'true'],
    ["let y = 14\nlet f = expression_input('y = 2*x')", 'true'],
  ])('%s', async (source, value) => {
    const { out, err } = await run(source, "'gives ' + str(f(7))");
    expect(out, err).toContain(`gives ${value}`);
  });
});

test.each([
  ['let fib(n) = if(n < 2, n, fib(n - 1) + fib(n - 2))\nfib(5)', 'Hint: A function cannot call itself'],
  ['let chance(h) = h * 2\nplot(chance(h))', 'write plot(h -> chance(h)).'],
  ["slider(0, 10, 5, 'Depth')", "For a label, write label: 'Depth'."],
  ["map_view('rows.csv')", "write bookmark('name')"],
])('%j fails with advice', async (source, advice) => {
  expect(await run(source)).toMatchObject({ code: 1, err: expect.stringContaining(advice) as string });
});
