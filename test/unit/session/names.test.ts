import { describe, expect, test } from 'vitest';
import { folderWith } from '../../support/evaluate.ts';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

const ROWS = 'input(value: {x: range(1, 5)}) -> unnest(x)';

describe('what shows', () => {
  test('expressions, ends and controls, in source order, and no let', async () => {
    const source = `1 + 1\nlet a = slider(0, 2, value: 1)\nlet b = a\n${ROWS} as rows\nslider(label: 'lone')\n'done'`;
    const { outputs, events } = (await TestNotebook.ran([source])).cells[0];
    const texts = outputs.map(({ bundle }) => bundle['text/plain']);
    expect(texts).toEqual([
      '2',
      'a = 1 (slider from 0 to 2)',
      expect.stringContaining('x'),
      'lone = 0 (slider from -5 to 5)',
      'done',
    ]);
    expect(events.map((event) => event.kind === 'display' && event.result)).toEqual([
      false,
      false,
      false,
      false,
      true,
    ]);
  });

  test('a let of a chain names it and shows nothing', async () => {
    const notebook = await TestNotebook.ran([`let rows = ${ROWS}`, 'length(to_list(rows))']);
    expect(notebook.cells[0].outputs).toEqual([]);
    expect(notebook.text(1)).toBe('4');
  });

  test('a long list is cut, and says so', async () => {
    const [text] = await new TestKernel().run('range(0, 5000)');
    expect(text.endsWith('998, 999, … 4,000 more]')).toBe(true);
  });

  test('a silent run defines names and shows nothing', async () => {
    const kernel = new TestKernel();
    const events: unknown[] = [];
    await kernel.driver.execute({ code: 'let a = 4\na', silent: true }, (event) => events.push(event));
    expect(events).toEqual([]);
    expect(await kernel.driver.evaluate('a * 2')).toEqual({ status: 'ok', bundle: { 'text/plain': '8' } });
    expect(await kernel.driver.evaluate('b')).toMatchObject({ problem: { message: "'b' is not defined." } });
  });
});

describe('with the order of the cells', () => {
  test('a name is its nearest definition above, and a lower one changes nothing above', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', 'a', 'let a = a + 10', 'a']);
    expect([notebook.text(1), notebook.text(3)]).toEqual(['1', '11']);
    await notebook.run(2, 'let a = 7');
    await notebook.run(1);
    expect([notebook.text(1), notebook.text(3)]).toEqual(['1', '7']);
  });

  test('a definition below is not seen, even if it ran first', async () => {
    const notebook = new TestNotebook(['a', 'let a = 1']);
    await notebook.connect();
    await notebook.run(1);
    expect((await notebook.run(0)).error).toContain("'a' is not defined");
  });

  test('running a definition again refreshes its dependants once, and no others', async () => {
    const notebook = await TestNotebook.ran(['let a = 1\nlet b = 2', 'let f(x) = x * a', 'f(3) + a', 'b']);
    await notebook.run(0, 'let a = 5\nlet b = 2');
    expect(notebook.text(2)).toBe('20');
    expect(notebook.output(2).bundle['text/plain']).toBe('20');
    expect([notebook.output(2).frames, notebook.output(3).frames]).toEqual([1, 0]);
  });

  test('a function that nobody has called yet still sees the newest value', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', 'let f(x) = x * a', '0']);
    await notebook.run(0, 'let a = 5');
    await notebook.run(2, 'f(2)');
    expect(notebook.text(2)).toBe('10');
  });

  test('a cell that runs between a definition and its user takes over', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', '', 'a\nabs(-2)']);
    await notebook.run(1, 'let a = 2\nlet abs(x) = 99');
    expect([notebook.text(2, 0), notebook.text(2, 1)]).toEqual(['2', '99']);
  });

  test('moving a cell changes what names mean', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', 'let a = 2', 'a']);
    const user = notebook.output(2);
    notebook.cells.splice(1, 0, ...notebook.cells.splice(2));
    await notebook.sendOrder();
    expect(user.payload.text).toBe('1');
    notebook.cells.unshift(...notebook.cells.splice(1, 1));
    await notebook.sendOrder();
    expect(user.status).toEqual({
      state: 'error',
      message: expect.stringContaining("'a' is not defined") as string,
    });
  });

  test('deleting a cell drops its names, and undoing that brings them back', async () => {
    const notebook = await TestNotebook.ran(['let a = slider(value: 1)', 'let b = a + 1', 'b']);
    const [control, user] = [notebook.output(0), notebook.output(2)];
    const [deleted] = notebook.cells.splice(0, 1);
    await notebook.sendOrder();
    expect(user.status.state).toBe('error');
    expect(user.bundle['text/plain']).toContain("'a' is not defined");
    await expect(notebook.move(control, 2)).rejects.toThrow('no longer live');
    notebook.cells.unshift(deleted);
    await notebook.sendOrder();
    expect([user.status.state, user.bundle['text/plain']]).toEqual(['live', '2.0']);
    await notebook.move(control, 2);
    expect(user.payload.text).toBe('3.0');
  });

  test('a name that a rerun no longer defines is gone', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', 'a']);
    await notebook.run(0, 'let b = 1');
    expect(notebook.output(1).status.state).toBe('error');
  });
});

describe('step names', () => {
  test('hold in their whole cell, through lets that read them', async () => {
    const source = `length(to_list(high))\n${ROWS} as rows\nlet half = length(to_list(rows)) / 2\nrows -> filter(x > half) as high`;
    const notebook = await TestNotebook.ran([source]);
    expect(notebook.text(0)).toBe('2');
  });

  test('a chain that reuses its name reads the earlier one', async () => {
    const notebook = await TestNotebook.ran([
      `${ROWS} as a`,
      'a -> filter(x > 1) as a',
      'length(to_list(a))',
    ]);
    expect(notebook.text(2)).toBe('3');
  });

  test('implicit names stay in their cell, and no cell feeds another', async () => {
    const notebook = await TestNotebook.ran([`${ROWS} -> union() as all\n${ROWS} -> select({x})`, '']);
    expect((await notebook.run(1, 'select -> filter(true)')).error).toContain(
      "no step or relation named 'select'",
    );
    expect((await notebook.run(1, `${ROWS} -> all`)).error).toContain('defined elsewhere');
  });

  test('an attribute comes before a binding, and $name is always the binding', async () => {
    const notebook = await TestNotebook.ran([
      'let x = 100',
      `let r = ${ROWS} -> group({sum(x) as a, sum($x) as b})\nto_list(r)`,
    ]);
    expect(notebook.text(1)).toBe('[{a: 10, b: 400}]');
  });
});

describe('a failed cell', () => {
  test.each(['let b = 2\nlet a = nowhere', "let b = 2\nlet a = int('x')", 'let b = 2\nlet a = ('])(
    'changes nothing: %j',
    async (source) => {
      const notebook = await TestNotebook.ran(['let a = 1', '', '']);
      expect((await notebook.run(1, source)).error).toBeDefined();
      expect((await notebook.run(2, 'b')).error).toContain("'b' is not defined");
      await notebook.run(2, 'a');
      expect([notebook.text(2), notebook.output(2).status.state]).toEqual(['1', 'live']);
    },
  );

  test('keeps its old values, and marks their dependants stale until it runs again', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', 'let b = a + 1', 'b', '5']);
    await notebook.run(0, 'let a = nowhere');
    expect(notebook.output(2)).toMatchObject({
      payload: { text: '2' },
      status: { state: 'stale', refreshable: false },
    });
    expect(notebook.output(2).bundle['text/plain']).toContain("last good value of 'a'");
    expect(notebook.output(3).status.state).toBe('live');
    await notebook.run(0, 'let a = 1');
    expect(notebook.output(2)).toMatchObject({ bundle: { 'text/plain': '2' }, status: { state: 'live' } });
  });
});

describe('without an order', () => {
  test('cells with no ids read as a script does', async () => {
    const kernel = new TestKernel();
    for (const code of ['let a = 1', 'let b = a + 1', 'a', 'let a = a + 4']) await kernel.run(code);
    expect(await kernel.run('a\nb')).toEqual(['5', '2']);
    expect(kernel.events).toEqual([]);
  });

  test('a name is the latest one run, and a cell that runs again updates its dependants', async () => {
    const kernel = new TestKernel();
    await kernel.run('let a = 1', 'first');
    await kernel.run('a * 10', 'user');
    await kernel.run('let a = 2', 'second');
    await kernel.run('let a = 3', 'first');
    expect(kernel.events).toMatchObject([{ kind: 'update', bundle: { 'text/plain': '30' } }]);
    expect(await kernel.run('a', 'last')).toEqual(['3']);
  });

  test('a name keeps its value after its cell fails', async () => {
    const kernel = new TestKernel();
    await kernel.run('let a = 1', 'first');
    await kernel.run('let a = nowhere', 'first');
    expect(await kernel.run('a', 'user')).toEqual([expect.stringContaining('last good value'), '1']);
  });

  test('cells that come to read each other are an error, not a hang', async () => {
    const kernel = new TestKernel();
    await kernel.run('let a = 1', 'first');
    await kernel.run('let b = a', 'second');
    expect((await kernel.run('let a = b', 'first'))[0]).toContain('by way of itself');
    expect((await kernel.run('b')).at(-1)).toBe('1');
  });

  test('a deleted cell that comes with a request drops its names', async () => {
    const kernel = new TestKernel();
    await kernel.run('let a = 1', 'first');
    const result = await kernel.driver.execute(
      { code: 'a', cellId: 'user', deletedCells: ['first'] },
      () => undefined,
    );
    expect(result.status).toBe('error');
  });

  test('a console sees the notebook, and the notebook does not see the console', async () => {
    const notebook = await TestNotebook.ran(['let a = 1', '']);
    expect(await notebook.kernel.run('let b = a + 1\nb', 'console')).toEqual(['2']);
    expect((await notebook.run(1, 'b')).error).toContain("'b' is not defined");
  });
});

describe('%% cells', () => {
  const project = (factor: number): string =>
    `%%project\n[function scale]\nframework = expression\nsource = x -> x * ${factor}`;

  test('%%project adds to project.ini for the cells below it', async () => {
    const directory = folderWith({ 'project.ini': project(2).replace('%%project', '') });
    const notebook = await TestNotebook.ran(['scale(1)', project(3), 'scale(1)', '1'], { directory });
    expect([notebook.text(0), notebook.text(2)]).toEqual(['2', '3']);
    await notebook.run(1, project(4));
    expect([notebook.text(0), notebook.text(2)]).toEqual(['2', '4']);
    expect((await notebook.run(1, '%%project\nnonsense')).error).toContain('line 2');
    expect([0, 2, 3].map((index) => notebook.output(index).status.state)).toEqual(['live', 'stale', 'live']);
  });

  test('%%python defines functions, and running it again updates their users', async () => {
    const python = (factor: number): string =>
      `%%python\ndef scale(x: float) -> float:\n    return x * ${factor}`;
    const notebook = await TestNotebook.ran([
      python(2),
      '%%python\ndef more(x: float) -> float:\n    return scale(x) + 1',
      'more(3)',
    ]);
    expect(notebook.text(2)).toBe('7.0');
    await notebook.run(0, python(10));
    expect(notebook.text(2)).toBe('31.0');
  });

  test('an unknown one is named', async () => {
    expect((await new TestKernel().run('%%projet\n'))[0]).toContain("Did you mean '%%project'?");
  });
});
