import { describe, expect, test } from 'vitest';
import { TestKernel, TestNotebook } from '../../../support/notebook.ts';

describe('expression_input', () => {
  test('is a function of its arguments and of the names above it', async () => {
    const notebook = await TestNotebook.ran([
      'let a = slider(value: 2)',
      "let f = expression_input('x + y', of: ['x', 'y'])",
      'f(3, 4)',
    ]);
    await notebook.move(notebook.output(1), "a * x - y + length(['\\''])");
    expect(notebook.text(2)).toBe('3.0');
    await notebook.move(notebook.output(0), 3);
    await notebook.run(1);
    expect(notebook.text(2)).toBe('6.0');
  });

  test.each([
    ['x +', 'Expected'],
    ['x + z', "'z' is not defined"],
    ['x + z', 'Write the formula in terms of x.'],
    ['  ', 'empty'],
    ['slider()', 'cannot be inside a function'],
  ])('refuses %j, and the last good function stays', async (formula, message) => {
    const source = "let f = expression_input('2 * x')";
    const notebook = await TestNotebook.ran([source, 'f(3)']);
    await expect(notebook.move(notebook.output(0), formula)).rejects.toThrow(message);
    expect([notebook.text(1), notebook.cells[0].source]).toEqual(['6', source]);
  });
});

describe('examples', () => {
  const CONTROLS = [
    'let a = slider(0, 10, value: 1)',
    "let f = expression_input('x')",
    'let data = data_table([[1]])',
    'let t = animator(0, 1)',
    'let k = 100',
    "let p = plot(f, xmin: 0, title: 'old')",
  ].join('\n');
  const TOTAL = 'f(a) + data.sum(A) + k';

  test('one choice sets controls, literals and plot limits, starts an animator, and is one recomputation', async () => {
    const menu =
      "examples({One: {a: 3, f: 'x^2', data: [[5], [6]], k: -1, p: {x_min: -2, y_max: 9}, t: {start: true}}})";
    const notebook = await TestNotebook.ran([CONTROLS, menu, TOTAL]);
    await notebook.move(notebook.output(1), 'One');
    expect([notebook.text(2), notebook.output(2).frames]).toEqual(['19.0', 1]);
    expect(notebook.cells[0].source).toContain(
      "let k = -1\nlet p = plot(f, xmin: -2, title: 'old', y_max: 9)",
    );
    expect(notebook.messages).toContainEqual({ type: 'start', output: notebook.output(0, 3).id });
    expect(notebook.messages.filter(({ type }) => type === 'write')).toHaveLength(2);
    await notebook.ask({ type: 'reset', output: notebook.output(1).id });
    expect(notebook.cells.map(({ source }) => source)).toEqual([CONTROLS, menu, TOTAL]);
  });

  test.each([
    'let t = animator(0, 10, value: 1)',
    'let s = slider(0, 10, value: 1)\nlet t = animator(drives: s)',
  ])('Reset also sets back an animator that a preset only started: %j', async (controls) => {
    const notebook = await TestNotebook.ran([controls, 'examples({Go: {t: {start: true}}})', 't']);
    await notebook.move(notebook.output(1), 'Go');
    await notebook.move(notebook.output(0, controls.split('\n').length - 1), 7);
    expect(notebook.text(2)).toBe('7.0');
    await notebook.ask({ type: 'reset', output: notebook.output(1).id });
    expect([notebook.text(2), notebook.cells[0].source]).toEqual(['1.0', controls]);
  });

  test('reads tokens against a template: an empty one skips, and a blank one is empty text', async () => {
    const menu =
      "examples(['Full;2;x^3;-1,1,-2,2; ;go', 'Part;;x + 1'], template: ['a', 'f', 'p', 'p.title', 't.start'])";
    const notebook = await TestNotebook.ran([CONTROLS, menu, TOTAL]);
    await notebook.move(notebook.output(1), 'Part');
    expect(notebook.text(2)).toBe('103.0');
    expect(notebook.messages.some(({ type }) => type === 'start')).toBe(false);
    await notebook.move(notebook.output(1), 'Full');
    expect(notebook.text(2)).toBe('109.0');
    expect(notebook.cells[0].source).toContain("plot(f, xmin: -1, title: '', x_max: 1, y_min: -2, y_max: 2)");
    expect(notebook.messages.some(({ type }) => type === 'start')).toBe(true);
  });

  test.each([
    [0, 4, 3],
    [1, 'x + 1', 'x^2'],
  ])('the title is marked while control %i is no longer as the preset set it', async (index, other, same) => {
    const menu = "examples({One: {a: 3.0, f: 'x^2', data: [[5], [6]], k: -1, p: {y_max: 9}, b: 1}})";
    const notebook = await TestNotebook.ran([`${CONTROLS}\nlet c = slider()\nlet b = slider(tie: c)`, menu]);
    await notebook.move(notebook.output(1), 'One');
    expect(notebook.output(1).payload).toMatchObject({ chosen: 'One', changed: false });
    await notebook.move(notebook.output(0, index), other);
    expect(notebook.output(1).payload).toMatchObject({ chosen: 'One', changed: true });
    expect(notebook.output(1).bundle['text/plain']).toBe('Examples: [One, changed]');
    await notebook.move(notebook.output(0, index), same);
    expect(notebook.output(1).payload.changed).toBe(false);
  });

  test('a preset that would break a control changes nothing', async () => {
    const notebook = await TestNotebook.ran([CONTROLS, "examples({Bad: {a: 3, f: 'x +'}})", TOTAL]);
    await expect(notebook.move(notebook.output(1), 'Bad')).rejects.toThrow('Expected');
    await notebook.run(2);
    expect([notebook.text(2), notebook.cells[0].source]).toEqual(['102.0', CONTROLS]);
  });

  test('loads a preset at the start, but only until one has been chosen', async () => {
    const notebook = await TestNotebook.ran([
      'let a = slider(0, 10)',
      "examples({One: {a: 1}, Two: {a: 2}}, load_at_start: 'Two')",
      'a',
    ]);
    expect(notebook.text(2)).toBe('2.0');
    await notebook.move(notebook.output(0), 7);
    await notebook.run(1);
    expect(notebook.text(2)).toBe('7.0');
  });

  test.each([
    ['examples({One: {aa: 1}})', "sets 'aa', which is not defined"],
    ['examples({One: {a: {valeu: 1}}})', "Did you mean 'value'?"],
    ['let b = a + 1\nexamples({One: {b: 1}})', "cannot set 'b'"],
    ['examples({One: 1})', 'must be a struct'],
    ["examples(['One;x'], template: ['a'])", "gives 'a' 'x'"],
    ["examples(['One;1;2'], template: ['a'])", 'more tokens'],
    ["examples({One: {a: 1}}, load_at_start: 'Two')", "'load_at_start' of examples()"],
  ])('%j is an error', async (source, message) => {
    expect((await new TestKernel().run(`let a = slider()\n${source}`))[0]).toContain(message);
  });
});
