import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Browser, BrowserContext, Page } from 'playwright-core';
import { inRoot } from '../../../scripts/support/paths.ts';
import { defineNotebookAt, runCommand, setTheme, waitForApp } from './app.ts';
import { launchBrowser, watchedContext } from './browser.ts';
import { Notebook } from './notebook.ts';
import { type LabAddress, startServer } from './server.ts';

export interface OpenOptions {
  /** A folder whose content goes beside the notebook. By default that is a copy of notebooks/. */
  readonly copyOf?: string;
  /** More files to write beside it, by name. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** False opens it with no kernel. */
  readonly kernel?: boolean;
}

/** Races inside JupyterLab as a notebook or its kernel goes away. */
const HARMLESS = [/Failed to load resource.*\/api\/(kernels|sessions)\//, /Canceled future for/];

function notebookText(cells: readonly string[]): string {
  const empty = { cell_type: 'code', metadata: {}, outputs: [], execution_count: null };
  return JSON.stringify({
    cells: cells.map((source, index) => ({ ...empty, id: `cell-${index}`, source })),
    metadata: { kernelspec: { name: 'lahar', display_name: 'Lahar', language: 'lahar' } },
    nbformat: 4,
    nbformat_minor: 5,
  });
}

/** Copies by content, since the source may be read-only. */
function copyFolder(from: string, to: string): void {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [from, to].map((folder) => path.join(folder, entry.name));
    if (!entry.isDirectory()) fs.writeFileSync(target, fs.readFileSync(source));
    else if (entry.name !== 'output') copyFolder(source, target);
  }
}

/** A browser on a running JupyterLab. Loading JupyterLab is slow, so its notebooks share one page. */
export class Lab {
  readonly address: LabAddress;
  /** For pages of one's own, such as an exported notebook: their errors count too. */
  readonly context: BrowserContext;
  private readonly browser: Browser;
  private readonly problems: string[];
  private page: Promise<Page> | undefined;
  private notebooks: Notebook[] = [];

  private constructor(address: LabAddress, browser: Browser, context: BrowserContext, problems: string[]) {
    this.address = address;
    this.browser = browser;
    this.context = context;
    this.problems = problems;
  }

  static async connect(address: LabAddress): Promise<Lab> {
    fs.rmSync(address.settings, { recursive: true, force: true });
    const problems: string[] = [];
    const browser = await launchBrowser();
    const context = await watchedContext(browser, problems);
    await context.addInitScript(defineNotebookAt);
    return new Lab(address, browser, context, problems);
  }

  /** Opens a new notebook of these code cells, or by its name one of the copied files, in a folder of its own. */
  async open(cellsOrName: readonly string[] | string, options: OpenOptions = {}): Promise<Notebook> {
    const folder = randomUUID().slice(0, 8);
    const directory = path.join(this.address.root, folder);
    copyFolder(options.copyOf ?? inRoot('notebooks'), directory);
    const name = typeof cellsOrName === 'string' ? cellsOrName : 'test.ipynb';
    const files = { ...options.files };
    if (typeof cellsOrName !== 'string') files[name] = notebookText(cellsOrName);
    for (const [file, content] of Object.entries(files))
      fs.writeFileSync(path.join(directory, file), content);
    return this.show(await (this.page ??= this.newPage()), `${folder}/${name}`, options);
  }

  /** The same notebook, on the same kernel, in a second tab. It shows what was last saved. */
  async openInNewTab(notebook: Notebook): Promise<Notebook> {
    return this.show(await this.newPage(), notebook.path, {});
  }

  /** The errors and outside requests since the last call. A test that expects some takes them. */
  takeProblems(): string[] {
    return this.problems.splice(0).filter((text) => !HARMLESS.some((pattern) => pattern.test(text)));
  }

  /** Closes the notebooks, their kernels and any other tab, and goes back to the light theme. */
  async reset(): Promise<void> {
    const main = await this.page;
    for (const page of this.context.pages()) if (page !== main) await page.close();
    for (const notebook of this.notebooks.splice(0)) if (notebook.page === main) await notebook.close();
    if (main) await setTheme(main, 'light');
  }

  async close(): Promise<void> {
    await this.browser.close();
  }

  private async show(page: Page, notebookPath: string, options: OpenOptions): Promise<Notebook> {
    const notebook = new Notebook(page, this.address.root, notebookPath);
    this.notebooks.push(notebook);
    await notebook.open(options);
    return notebook;
  }

  private async newPage(): Promise<Page> {
    const page = await this.context.newPage();
    page.on('dialog', (dialog) => void dialog.accept());
    await page.goto(`${this.address.url}/lab/workspaces/${randomUUID()}?token=${this.address.token}`);
    await waitForApp(page);
    await runCommand(page, 'application:toggle-left-area');
    return page;
  }
}

/** For scripts outside the test runner: a server and a browser for the time of `work`. */
export async function withLab(work: (lab: Lab) => Promise<void>): Promise<void> {
  const server = await startServer();
  let lab: Lab | undefined;
  try {
    lab = await Lab.connect(server.address);
    await work(lab);
  } finally {
    for (const problem of lab?.takeProblems() ?? []) console.error(problem);
    await lab?.close();
    await server.stop();
  }
}
