import { ILayoutRestorer, type JupyterFrontEnd, type JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { ILauncher } from '@jupyterlab/launcher';
import { INotebookTracker } from '@jupyterlab/notebook';
import { KERNEL_NAME } from '../../../kernel/src/protocol/messages.ts';
import { laharIcon } from '../editor/icon.ts';
import { SessionPanel } from './session-panel.ts';

const NEW_PIPELINE = 'lahar:new-pipeline';

function addCommands(
  { commands, shell }: JupyterFrontEnd,
  panel: SessionPanel,
  notebooks: INotebookTracker,
): string[] {
  const show = (): void => {
    if (!panel.isVisible) shell.activateById(panel.id);
  };
  const definitions: Record<string, Parameters<typeof commands.addCommand>[1]> = {
    'lahar:show-session': { label: 'Show Session Panel', execute: show },
    'lahar:measure-steps': {
      label: 'Count and Time the Steps of This Cell',
      isEnabled: () => notebooks.currentWidget !== null,
      execute: () => {
        show();
        panel.reload(true);
      },
    },
    'lahar:new-notebook': {
      label: 'New Lahar Notebook',
      execute: () => commands.execute('notebook:create-new', { kernelName: KERNEL_NAME }),
    },
    [NEW_PIPELINE]: {
      label: ({ isPalette }) => (isPalette ? 'New Lahar Pipeline File' : 'Lahar Pipeline'),
      caption: 'Create a pipeline file',
      icon: ({ isPalette }) => (isPalette ? undefined : laharIcon),
      execute: ({ cwd }) => commands.execute('fileeditor:create-new', { cwd, fileExt: 'lahar' }),
    },
  };
  for (const [id, definition] of Object.entries(definitions)) commands.addCommand(id, definition);
  return Object.keys(definitions);
}

export const panelPlugin: JupyterFrontEndPlugin<void> = {
  id: '@lahar/labextension:session-panel',
  description: "A sidebar of a notebook's names and steps, with launcher and palette entries.",
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette, ILauncher, ILayoutRestorer],
  activate(
    app,
    notebooks: INotebookTracker,
    palette: ICommandPalette | null,
    launcher: ILauncher | null,
    restorer: ILayoutRestorer | null,
  ): void {
    const panel = new SessionPanel((preview) => {
      app.shell.add(preview, 'down');
      app.shell.activateById(preview.id);
    });
    panel.title.icon = laharIcon;
    panel.title.caption = 'Lahar Session';
    app.shell.add(panel, 'left', { rank: 350 });
    restorer?.add(panel, panel.id);
    panel.follow(notebooks.currentWidget);
    notebooks.currentChanged.connect((_, notebook) => panel.follow(notebook));

    for (const command of addCommands(app, panel, notebooks))
      palette?.addItem({ command, category: 'Lahar', args: { isPalette: true } });
    launcher?.add({ command: NEW_PIPELINE, category: 'Other', rank: 1 });
  },
};
