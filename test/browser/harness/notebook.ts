import fs from 'node:fs';
import path from 'node:path';
import type { ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookContent, IOutput } from '@jupyterlab/nbformat';
import type { Locator, Page } from 'playwright-core';
import { runCommand, setTheme, waitForApp } from './app.ts';

/** A notebook open in a page of JupyterLab. Cells count from 0. Every method resolves when its work is done. */
export class Notebook {
  readonly page: Page;
  /** The path that JupyterLab knows it by. */
  readonly path: string;
  readonly file: string;
  readonly directory: string;

  constructor(page: Page, root: string, notebookPath: string) {
    this.page = page;
    this.path = notebookPath;
    this.file = path.join(root, notebookPath);
    this.directory = path.dirname(this.file);
  }

  /** Opens it, or brings it to the front, and waits for its kernel. */
  async open({ kernel = true } = {}): Promise<void> {
    await this.page.evaluate(
      async ([path, kernel]) => {
        const kernelPreference = kernel ? undefined : { shouldStart: false, canStart: false };
        await jupyterapp.commands.execute('docmanager:open', { path, factory: 'Notebook', kernelPreference });
        const panel = notebookAt(path);
        await panel.revealed;
        await panel.context.ready;
        if (!kernel) return;
        await panel.sessionContext.ready;
      },
      [this.path, kernel] as const,
    );
    if (kernel) await this.waitForKernel();
  }

  async waitForKernel(): Promise<void> {
    await this.page.waitForFunction((path) => {
      const kernel = notebookAt(path).sessionContext.session?.kernel;
      return kernel?.connectionStatus === 'connected' && ['idle', 'busy'].includes(kernel.status);
    }, this.path);
  }

  cell(index: number): Locator {
    return this.page.locator(
      `.jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell[data-windowed-list-index="${index}"]`,
    );
  }

  /** All that a cell shows. `.locator('.jp-OutputArea-output')` gives the outputs one by one. */
  output(index: number): Locator {
    return this.cell(index).locator('.jp-Cell-outputArea');
  }

  /** Makes a cell the active one, and scrolls to it. */
  async select(index: number): Promise<void> {
    await this.page.evaluate(
      async ([path, index]) => {
        const { content, id } = notebookAt(path);
        jupyterapp.shell.activateById(id);
        content.deselectAll();
        content.activeCellIndex = index;
        await content.scrollToItem(index);
      },
      [this.path, index] as const,
    );
  }

  async run(index: number): Promise<void> {
    await this.select(index);
    await this.command('notebook:run-cell');
  }

  async runAll(): Promise<void> {
    await this.command('notebook:run-all-cells');
  }

  /** Runs a JupyterLab command, such as `notebook:delete-cell`, `notebook:move-cell-up` or `kernelmenu:interrupt`. */
  async command(id: string, args?: object): Promise<void> {
    await runCommand(this.page, id, args);
  }

  async source(index: number): Promise<string> {
    return this.page.evaluate(
      ([path, index]) => notebookAt(path).model!.cells.get(index).sharedModel.getSource(),
      [this.path, index] as const,
    );
  }

  async setSource(index: number, text: string): Promise<void> {
    await this.page.evaluate(
      ([path, index, text]) => notebookAt(path).model!.cells.get(index).sharedModel.setSource(text),
      [this.path, index, text] as const,
    );
  }

  /** A cell's outputs as the notebook would store them now. */
  async storedOutputs(index: number): Promise<IOutput[]> {
    const json = await this.page.evaluate(
      ([path, index]) =>
        JSON.stringify((notebookAt(path).model!.cells.get(index) as ICodeCellModel).outputs.toJSON()),
      [this.path, index] as const,
    );
    return JSON.parse(json) as IOutput[];
  }

  /** Saves, and gives what the file then holds. */
  async save(): Promise<INotebookContent> {
    await this.page.evaluate((path) => notebookAt(path).context.save(), this.path);
    return JSON.parse(fs.readFileSync(this.file, 'utf8')) as INotebookContent;
  }

  /** Saves, then loads the page again. The kernel keeps running. */
  async reload(): Promise<void> {
    await this.save();
    await this.page.reload();
    await waitForApp(this.page);
    await this.open();
  }

  async restartKernel(): Promise<void> {
    await this.page.evaluate((path) => notebookAt(path).sessionContext.restartKernel(), this.path);
    await this.waitForKernel();
  }

  async shutDownKernel(): Promise<void> {
    await this.page.evaluate((path) => notebookAt(path)?.sessionContext.shutdown(), this.path);
  }

  /** Shuts the kernel down and closes the notebook without saving. */
  async close(): Promise<void> {
    await this.shutDownKernel();
    await this.page.evaluate((path) => notebookAt(path)?.dispose(), this.path);
  }

  async setTheme(shade: 'light' | 'dark'): Promise<void> {
    await setTheme(this.page, shade);
  }

  /** Writes `<stem>-light.png` and `<stem>-dark.png`, of `target` or else of the whole window. */
  async screenshots(stem: string, target: Locator | Page = this.page): Promise<void> {
    for (const shade of ['light', 'dark'] as const) {
      await this.setTheme(shade);
      await target.screenshot({ path: `${stem}-${shade}.png` });
    }
    await this.setTheme('light');
  }
}
