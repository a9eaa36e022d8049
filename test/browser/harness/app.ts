import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { Page } from 'playwright-core';

declare global {
  /** JupyterLab itself, inside `page.evaluate`. */
  const jupyterapp: JupyterFrontEnd;
  /** The open notebook with this path, inside `page.evaluate`. */
  function notebookAt(path: string): NotebookPanel;
}

export function defineNotebookAt(): void {
  Object.assign(globalThis, {
    notebookAt: (path: string) =>
      [...jupyterapp.shell.widgets('main')].find(
        (widget) => (widget as NotebookPanel).context?.path === path,
      ),
  });
}

export async function waitForApp(page: Page): Promise<void> {
  await page.waitForFunction(() => 'jupyterapp' in globalThis);
  await page.evaluate(async () => void (await jupyterapp.restored));
  await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
}

/** Runs one of JupyterLab's commands to its end. */
export async function runCommand(page: Page, id: string, args: object = {}): Promise<void> {
  await page.evaluate(async ([id, args]) => void (await jupyterapp.commands.execute(id, { ...args })), [
    id,
    args,
  ] as const);
}

export async function setTheme(page: Page, shade: 'light' | 'dark'): Promise<void> {
  const theme = shade === 'light' ? 'JupyterLab Light' : 'JupyterLab Dark';
  const applied = page.locator(`body[data-jp-theme-name="${theme}"]`);
  if ((await applied.count()) > 0) return;
  await runCommand(page, 'apputils:change-theme', { theme });
  await applied.waitFor({ state: 'attached' });
  await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
}

interface SettingRegistry {
  load(plugin: string): Promise<{ save(text: string): Promise<void> }>;
}

/** Replaces the user's settings of a plugin, as the settings editor does. */
export async function saveSettings(page: Page, plugin: string, values: object): Promise<void> {
  await page.evaluate(
    async ([id, text]) => {
      const app = jupyterapp as unknown as {
        pluginRegistry: { _plugins: Map<string, { service: SettingRegistry }> };
      };
      const registry = app.pluginRegistry._plugins.get('@jupyterlab/apputils-extension:settings')?.service;
      await (await registry?.load(id))?.save(text);
    },
    [plugin, JSON.stringify(values)],
  );
}
