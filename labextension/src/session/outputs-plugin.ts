import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IThemeManager } from '@jupyterlab/apputils';
import { IConsoleTracker } from '@jupyterlab/console';
import { INotebookTracker, NotebookActions, NotebookPanel } from '@jupyterlab/notebook';
import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { announceTheme } from '../core/theme.ts';
import { KernelLink } from './kernel-link.ts';
import { NotebookLink } from './notebook-link.ts';
import { rendererFactories } from './renderer.ts';

function addRenderers(registry: IRenderMimeRegistry, { client }: KernelLink): void {
  for (const factory of rendererFactories(client)) registry.addFactory(factory);
}

/** Undo and redo work from a control as they do from its cell's editor. */
function addUndoKeys({ commands }: JupyterFrontEnd, notebooks: INotebookTracker): void {
  const keys = { undo: 'Accel Z', redo: 'Accel Shift Z' } as const;
  for (const action of ['undo', 'redo'] as const) {
    const command = `lahar:${action}-control`;
    commands.addCommand(command, {
      label: action === 'undo' ? 'Undo Control Move' : 'Redo Control Move',
      execute: () => notebooks.activeCell?.model.sharedModel[action](),
    });
    commands.addKeyBinding({
      command,
      keys: [keys[action]],
      selector: '.jp-Notebook .lahar-Output :focus:not(.lahar-mod-typing)',
    });
  }
}

/** Draws Lahar's outputs in notebooks and consoles, and keeps them live. */
export const outputsPlugin: JupyterFrontEndPlugin<void> = {
  id: '@lahar/labextension:outputs',
  description: 'Live tables, plots, maps and controls.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [IConsoleTracker, IThemeManager],
  activate(
    app,
    notebooks: INotebookTracker,
    consoles: IConsoleTracker | null,
    themes: IThemeManager | null,
  ): void {
    app.docRegistry.addWidgetExtension('Notebook', {
      createNew(panel: NotebookPanel): void {
        addRenderers(panel.content.rendermime, NotebookLink.of(panel).kernel);
      },
    });
    NotebookActions.executionScheduled.connect((_, { notebook, cell }) => {
      if (notebook.parent instanceof NotebookPanel) NotebookLink.of(notebook.parent).prepareToRun(cell.model);
    });
    consoles?.widgetAdded.connect((_, panel) => {
      const link = new KernelLink(panel.sessionContext);
      addRenderers(panel.console.rendermime, link);
      panel.disposed.connect(() => link.dispose());
    });
    // JupyterLab hides itself for a frame after a change of theme, and nothing can be measured until it is back.
    themes?.themeChanged.connect(() => requestAnimationFrame(() => requestAnimationFrame(announceTheme)));
    addUndoKeys(app, notebooks);
  },
};
