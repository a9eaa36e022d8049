import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { Dialog, ICommandPalette, Notification, showDialog } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { Widget } from '@lumino/widgets';
import { KERNEL_NAME } from '../../../kernel/src/protocol/messages.ts';
import { fileNameOf, withoutExtension } from '../../../kernel/src/protocol/paths.ts';
import { element, messageOf } from '../core/dom.ts';
import { NotebookLink } from '../session/notebook-link.ts';

const COMMAND = 'lahar:export-page';

function preformatted(text: string): Widget {
  return new Widget({ node: element('pre', { class: 'lahar-Export-report' }, text) });
}

async function mayWrite({ serviceManager }: JupyterFrontEnd, path: string): Promise<boolean> {
  const name = fileNameOf(path);
  const folder = await serviceManager.contents.get(path.slice(0, -name.length));
  if (!(folder.content as { name: string }[]).some((entry) => entry.name === name)) return true;
  const buttons = [Dialog.cancelButton(), Dialog.warnButton({ label: 'Replace' })];
  return (await showDialog({ title: 'Replace the page?', body: `${name} already exists.`, buttons })).button
    .accept;
}

async function exportPage(app: JupyterFrontEnd, panel: NotebookPanel): Promise<void> {
  const { context } = panel;
  const path = `${withoutExtension(context.path)}.html`;
  if (!(await mayWrite(app, path))) return;
  await context.save();
  const { kernel } = NotebookLink.of(panel);
  kernel.open();
  if (!kernel.client.connected) throw new Error('Start a Lahar kernel for this notebook first.');
  const notice = Notification.emit(`Exporting ${fileNameOf(path)}…`, 'in-progress', { autoClose: false });
  const report = await kernel.client
    .request('export', { notebook: fileNameOf(context.localPath) })
    .finally(() => Notification.dismiss(notice));
  const buttons = [Dialog.cancelButton({ label: 'Close' }), Dialog.okButton({ label: 'Download' })];
  const { button } = await showDialog({ title: 'Exported', body: preformatted(String(report)), buttons });
  if (!button.accept) return;
  element('a', {
    href: await app.serviceManager.contents.getDownloadUrl(path),
    download: fileNameOf(path),
  }).click();
}

/** Its schema puts the command in the File menu. */
export const exportPlugin: JupyterFrontEndPlugin<void> = {
  id: '@lahar/labextension:export',
  description: 'Exports a notebook as one live page.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette],
  activate(app, notebooks: INotebookTracker, palette: ICommandPalette | null): void {
    const current = (): NotebookPanel | undefined => {
      const panel = notebooks.currentWidget;
      return panel === app.shell.currentWidget && panel?.model?.defaultKernelName === KERNEL_NAME
        ? panel
        : undefined;
    };
    app.commands.addCommand(COMMAND, {
      label: 'Export Notebook as Live Page…',
      caption: 'One HTML file whose controls work with no server',
      isEnabled: () => current() !== undefined,
      async execute() {
        const panel = current();
        try {
          if (panel) await exportPage(app, panel);
        } catch (error) {
          const body = preformatted(messageOf(error));
          await showDialog({ title: 'The page was not exported', body, buttons: [Dialog.okButton()] });
        }
      },
    });
    palette?.addItem({ command: COMMAND, category: 'Notebook Operations' });
  },
};
