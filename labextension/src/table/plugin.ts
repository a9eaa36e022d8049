import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import type { ScrollOptions } from '../../../kernel/src/protocol/table.ts';
import { quoteName } from '../../../kernel/src/syntax/index.ts';
import { DEFAULT_SCROLLING, scrollSettings } from '../core/scroll-settings.ts';
import { INSERT_STEPS, type InsertStepsEvent } from './insert-event.ts';

const PLUGIN_ID = '@lahar/labextension:table';

/** A named relation gets a new cell. Steps for one without a name can only follow it, if it ends its cell. */
function insertSteps({ content: notebook }: NotebookPanel, event: InsertStepsEvent): void {
  const target = event.target as HTMLElement;
  const index = notebook.widgets.findIndex((cell) => cell.node.contains(target));
  if (index < 0 || !notebook.model) return;
  const { name, steps } = event.detail;
  const text = steps.map((step) => `\n  -> ${step}`).join('');
  if (name !== undefined) {
    notebook.model.sharedModel.insertCell(index + 1, { cell_type: 'code', source: quoteName(name) + text });
    notebook.activeCellIndex = index + 1;
  } else {
    const cell = notebook.widgets[index];
    const source = cell.model.sharedModel.getSource().trimEnd();
    const isLast = [...cell.node.querySelectorAll('.lahar-Output')].at(-1)?.contains(target);
    if (!isLast || /(^|\n)\s*table\(/.test(source)) return;
    cell.model.sharedModel.updateSource(source.length, source.length, text);
  }
  event.preventDefault();
}

export const tablePlugin: JupyterFrontEndPlugin<void> = {
  id: PLUGIN_ID,
  description: 'The scrolling settings of tables, and putting a sort or filter into a cell.',
  autoStart: true,
  requires: [ISettingRegistry],
  optional: [INotebookTracker],
  async activate(_, registry: ISettingRegistry, notebooks: INotebookTracker | null) {
    const listen = (panel: NotebookPanel): void =>
      panel.node.addEventListener(INSERT_STEPS, (event) => insertSteps(panel, event as InsertStepsEvent));
    notebooks?.forEach(listen);
    notebooks?.widgetAdded.connect((_tracker, panel) => listen(panel));

    const settings = await registry.load(PLUGIN_ID);
    const apply = (): void => {
      scrollSettings.current = { ...DEFAULT_SCROLLING, ...(settings.composite as Partial<ScrollOptions>) };
      scrollSettings.dispatchEvent(new Event('change'));
    };
    settings.changed.connect(apply);
    apply();
  },
};
