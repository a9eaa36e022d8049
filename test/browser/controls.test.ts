import type { Locator } from 'playwright-core';
import { expect, type Notebook, test } from './harness/index.ts';
import { allLive, eventually, inState, openRun, showsValue } from './harness/outputs.ts';

const ALL_CONTROLS = [
  'let a = slider(0, 10, value: 1, step: 1)',
  'let t = animator(intervals: 5)',
  'let data = data_table([[1, 2]])',
  "let f = expression_input('x')",
  'examples({Two: {a: 2}})',
  'f(a) + t + data.sum(A)',
];

function pressed(control: Locator, name: string): Promise<void> {
  return control.getByRole('button', { name, exact: true }).click();
}

async function numberShown(notebook: Notebook, cell: number): Promise<number> {
  return Number(await notebook.output(cell).locator('.lahar-Value').textContent());
}

test('a slider follows a drag, the keys and its box, and each gesture is one undoable edit', async ({
  lab,
}) => {
  const source = "let a = slider(0, 10, value: 1, step: 1, label: 'Depth')";
  const notebook = await openRun(lab, [source, 'a * 2']);
  const { mouse, keyboard } = notebook.page;
  const slider = notebook.output(0).getByRole('slider', { name: 'Depth' });
  const { x, y, width, height } = (await slider.boundingBox())!;
  await mouse.move(x + 0.12 * width, y + height / 2);
  await mouse.down();
  await mouse.move(x + width / 2, y + height / 2, { steps: 20 });
  await showsValue(notebook, 1, '10.0');
  expect(await notebook.source(0)).toBe(source);
  await mouse.up();
  await eventually(() => notebook.source(0)).toContain('value: 5,');
  await eventually(() => notebook.storedOutputs(1)).toMatchObject([{ data: { 'text/plain': '10.0' } }]);

  await keyboard.press('ArrowDown');
  await eventually(() => notebook.source(0)).toContain('value: 4,');
  expect(await slider.getAttribute('aria-valuenow')).toBe('4');
  await keyboard.press('Control+z');
  await showsValue(notebook, 1, '10.0');
  await notebook.cell(0).locator('.cm-content').click();
  await keyboard.press('Control+z');
  await showsValue(notebook, 1, '2.0');
  expect([await notebook.source(0), await slider.inputValue()]).toEqual([source, '1']);

  const box = notebook.output(0).getByRole('textbox');
  await box.fill('3,5');
  await box.press('Enter');
  await notebook.output(0).getByRole('alert').getByText("'3,5' is not a number.").waitFor();
  await box.fill('99');
  await box.press('Enter');
  await showsValue(notebook, 1, '20.0');
  await eventually(() => box.inputValue()).toBe('10');
  await pressed(notebook.output(0), 'Reset');
  await eventually(() => notebook.source(0)).toBe(source);
});

test('reversed and vertical sliders have their first limit at the left and the bottom', async ({ lab }) => {
  const notebook = await openRun(lab, [
    'let a = slider(9, 1)\nlet b = slider(1, 9, vertical: true)',
    '[a, b]',
  ]);
  const sliders = notebook.output(0).getByRole('slider');
  await sliders.nth(0).click({ position: { x: 1, y: 10 } });
  await sliders.nth(1).click({ position: { x: 10, y: 199 } });
  await showsValue(notebook, 1, '[9.0, 1.0]');
});

test('an animator plays every frame, and pauses, steps and stops', async ({ lab }) => {
  const notebook = await openRun(lab, [
    'let n = animator(intervals: 6, frame_ms: 5)',
    'n',
    'let t = animator(frame_ms: 5)',
    't',
  ]);
  await notebook
    .output(1)
    .locator('.lahar-Value')
    .evaluate((node) => {
      const seen: unknown[] = [];
      Object.assign(globalThis, { seen });
      new MutationObserver(() => seen.push(node.textContent)).observe(node, { childList: true });
    });
  await pressed(notebook.output(0), 'Start');
  await eventually(() => notebook.source(0)).toContain('value: 6');
  expect(await notebook.page.evaluate('seen')).toEqual(['1', '2', '3', '4', '5', '6']);

  const counter = notebook.output(2);
  await counter.getByRole('button', { name: 'Start' }).press('Enter');
  await eventually(() => numberShown(notebook, 3)).toBeGreaterThan(3);
  expect(await counter.getByRole('button', { name: 'Next' }).isDisabled()).toBe(true);
  // The focus has moved on from Start to Pause.
  await notebook.page.keyboard.press('Enter');
  await eventually(() => notebook.source(2)).toContain('value:');
  const paused = Number(/value: (\d+)/.exec(await notebook.source(2))![1]);
  await pressed(counter, 'Next');
  await showsValue(notebook, 3, String(paused + 1));
  await pressed(counter, 'Stop');
  await pressed(counter, 'Next');
  await showsValue(notebook, 3, '0');
});

test('an animator that drives a slider stops when its cell goes away', async ({ lab }) => {
  const notebook = await openRun(lab, [
    'let a = slider(0, 1, value: 0)',
    'a',
    "animator(drives: a, loop: 'loop')",
  ]);
  await pressed(notebook.output(2), 'Start');
  await eventually(() => numberShown(notebook, 1)).toBeGreaterThan(0.02);
  await notebook.select(2);
  await notebook.command('notebook:delete-cell');
  await eventually(() => notebook.source(0)).not.toContain('value: 0)');
  const value = Number(/value: ([\d.]+)/.exec(await notebook.source(0))![1]);
  await notebook.run(1);
  expect(await numberShown(notebook, 1)).toBe(value);
});

test('a data table grows as it is typed in, takes a paste, and marks a bad cell', async ({ lab }) => {
  const notebook = await openRun(lab, ['let data = data_table([[1, 2]])', 'data.sum(A * B)']);
  const table = notebook.output(0);
  const { keyboard } = notebook.page;
  await table.getByRole('textbox', { name: 'Row 1, column A' }).click();
  for (const key of ['ArrowDown', '3', 'Tab', '4', 'Tab']) await keyboard.press(key);
  await showsValue(notebook, 1, '14.0');
  await eventually(() => notebook.source(0)).toBe('let data = data_table([[1, 2], [3, 4]])');

  await notebook.page.evaluate(() => navigator.clipboard.writeText('5\t6\t0\r\n7\t8\r\n'));
  await keyboard.press('Control+v');
  await showsValue(notebook, 1, '100.0');
  await table.getByText('1 pasted value did not fit.').waitFor();

  await keyboard.press('Control+a');
  await keyboard.type('x');
  await keyboard.press('Enter');
  await table.getByRole('alert').getByText("Row 3, column A: 'x' is not a number.").waitFor();
  expect(await table.locator('td[aria-invalid="true"]').textContent()).toBe('x');
  await keyboard.press('ArrowUp');
  await pressed(table, 'Delete row');
  await showsValue(notebook, 1, '70.0');
  await pressed(table, 'Insert row');
  await showsValue(notebook, 1, 'NaN');
  await pressed(table, 'Add column');
  await eventually(() => table.getByRole('columnheader').allTextContents()).toEqual(['A', 'B', 'C']);

  await pressed(table, 'Load text…');
  await keyboard.type('2 3\n4,5,6');
  await pressed(table, 'Replace the table');
  await showsValue(notebook, 1, '26.0');
  await pressed(table, 'Clear');
  await showsValue(notebook, 1, '0.0');
  await pressed(table, 'Reset');
  await showsValue(notebook, 1, '2.0');
  await eventually(() => table.getByRole('rowheader').count()).toBe(2);
});

test('a formula with an error keeps the last good function', async ({ lab }) => {
  const notebook = await openRun(lab, ["let f = expression_input('x')", 'f(3)']);
  const box = notebook.output(0).getByRole('textbox', { name: 'f(x) =' });
  await box.fill('x * x');
  await box.press('Enter');
  await showsValue(notebook, 1, '9');
  await box.fill('sqr(x)');
  await box.press('Enter');
  await notebook.output(0).getByRole('alert').getByText("Did you mean 'sqrt'?").waitFor();
  expect(await notebook.output(0).getByRole('alert').textContent()).toContain('Still in use: x * x');
  expect([await box.inputValue(), await box.getAttribute('aria-invalid')]).toEqual(['sqr(x)', 'true']);
  expect([await notebook.source(0), await numberShown(notebook, 1)]).toEqual([
    "let f = expression_input('x * x')",
    9,
  ]);
  await box.press('Escape');
  expect(await box.inputValue()).toBe('x * x');
});

test('a preset sets the controls above it and starts an animator; another loads at the start', async ({
  lab,
}) => {
  const notebook = await openRun(lab, [
    'let a = slider(0, 100, value: 0)\nlet t = animator(intervals: 3)',
    'examples({Still: {a: 10}, Moving: {a: 20, t: {start: true}}}, load_button: true, load_at_start: true)',
    'a + t',
  ]);
  await showsValue(notebook, 2, '10.0');
  await eventually(() => notebook.source(1)).toContain("value: 'Still'");
  await notebook.output(1).getByRole('combobox', { name: 'Examples' }).selectOption('Moving');
  await pressed(notebook.output(1), 'Load');
  await showsValue(notebook, 2, '23.0');
  await eventually(() => notebook.source(0)).toBe(
    'let a = slider(0, 100, value: 20)\nlet t = animator(intervals: 3, value: 3)',
  );
});

test("a menu's Reset stops the animator that it started, and sets it back", async ({ lab }) => {
  const source = "let t = animator(0, 1000, value: 1, step: 1, loop: 'loop')";
  const notebook = await openRun(lab, [source, 'examples({Go: {t: {start: true}}})', 't']);
  await notebook.output(1).getByRole('combobox').selectOption('Go');
  await eventually(() => numberShown(notebook, 2)).toBeGreaterThan(3);
  await pressed(notebook.output(1), 'Reset');
  await notebook.output(0).locator('[data-mode=paused]').waitFor();
  await showsValue(notebook, 2, '1.0');
  await eventually(() => notebook.source(0)).toBe(source);
});

test('every control is live after a reload, and shows its last value with no kernel', async ({ lab }) => {
  const notebook = await openRun(lab, [ALL_CONTROLS.slice(0, -1).join('\n'), ALL_CONTROLS.at(-1)!]);
  const controls = notebook.output(0);
  await notebook.reload();
  await allLive(notebook);
  await controls.getByRole('combobox', { name: 'Examples' }).selectOption('Two');
  await showsValue(notebook, 1, '3.0');
  await controls.getByRole('slider', { name: 'a', exact: true }).press('End');
  await pressed(controls, 'Next');
  for (const [name, text] of [
    ['Row 1, column A', '100'],
    ['f(x) =', '2 * x'],
  ]) {
    await controls.getByRole('textbox', { name }).fill(text);
    await notebook.page.keyboard.press('Enter');
  }
  await eventually(() => notebook.storedOutputs(1)).toMatchObject([{ data: { 'text/plain': '121.0' } }]);

  await notebook.save();
  await notebook.close();
  await notebook.open({ kernel: false });
  await eventually(() => inState(notebook, 0, 'detached').getByText('Not live').count()).toBe(5);
  await showsValue(notebook, 1, '121.0');
  const values = controls.locator('input:visible, select[aria-label="Examples"]');
  const shown = (): Promise<unknown> =>
    values.evaluateAll((nodes) =>
      nodes.map((node) => node.matches(':disabled') && (node as HTMLInputElement).value),
    );
  await eventually(shown).toEqual(['10', '10', '1', '100', '2 * x', '']);
  expect(await values.locator('option:checked').textContent()).toBe('Two (changed)');
});

test('a checkbox and a drop-down menu work by keyboard, and write their values back', async ({ lab }) => {
  const controls = "let wall = checkbox()\nlet use = dropdown(['home', 'shop'])";
  const notebook = await openRun(lab, [controls, "if(wall, use, 'none')"]);
  await notebook.output(0).getByRole('checkbox', { name: 'wall' }).press('Space');
  await showsValue(notebook, 1, 'home');
  await notebook.output(0).getByRole('combobox', { name: 'use' }).press('ArrowDown');
  await showsValue(notebook, 1, 'shop');
  await eventually(() => notebook.source(0)).toMatch(/checkbox\(value: true\)[^]*value: 'shop'/);
  await notebook.page.keyboard.press('Control+z');
  await showsValue(notebook, 1, 'home');
});
