import type { Locator } from 'playwright-core';
import { expect } from 'vitest';
import type { Lab, OpenOptions } from './lab.ts';
import type { Notebook } from './notebook.ts';

/** Waits until `read` gives what is expected. */
export function eventually<T>(read: () => Promise<T>): ReturnType<typeof expect.poll<T>> {
  return expect.poll(read, { timeout: 120_000 });
}

/** Waits until the last plain value of a cell is this text. */
export async function showsValue(notebook: Notebook, cell: number, text: string): Promise<void> {
  await eventually(() => notebook.output(cell).locator('.lahar-Value').last().textContent()).toBe(text);
}

/** The outputs of a cell that are in this state. */
export function inState(notebook: Notebook, cell: number, state: string): Locator {
  return notebook.output(cell).locator(`.lahar-Output[data-state="${state}"]`);
}

/** Waits until the kernel has answered for every output on the page, and each is drawn. */
export async function allLive(notebook: Notebook): Promise<void> {
  const outputs = notebook.page.locator('.jp-NotebookPanel:not(.lm-mod-hidden) .lahar-Output');
  await outputs.first().waitFor();
  await outputs
    .and(notebook.page.locator(':not([data-state="live"][data-revision])'))
    .first()
    .waitFor({ state: 'detached' });
}

/** Opens a notebook of these cells, runs them, and waits for their outputs to be live. */
export async function openRun(lab: Lab, cells: readonly string[], options?: OpenOptions): Promise<Notebook> {
  const notebook = await lab.open(cells, options);
  await notebook.runAll();
  await allLive(notebook);
  return notebook;
}
