import { LanguageSupport } from '@codemirror/language';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { CodeEditor } from '@jupyterlab/codeeditor';
import { IEditorLanguageRegistry } from '@jupyterlab/codemirror';
import { IConsoleTracker } from '@jupyterlab/console';
import type { IDocumentWidget } from '@jupyterlab/docregistry';
import { INotebookTracker } from '@jupyterlab/notebook';
import type { Widget } from '@lumino/widgets';
import { FileKernel } from './file-kernel.ts';
import { laharIcon } from './icon.ts';

const MIME_TYPE = 'text/x-lahar';
/** Pipelines are usually `.txt` files, so their own name or their folder's must tell. */
const PIPELINE_PATH = /pipeline[^/]*(\/[^/]*)?\.txt$/i;

export const editorPlugin: JupyterFrontEndPlugin<void> = {
  id: '@lahar/labextension:editor',
  description: 'Highlighting, indentation, completion and underlined errors in cells and pipeline files.',
  autoStart: true,
  requires: [IEditorLanguageRegistry, INotebookTracker],
  optional: [IConsoleTracker],
  activate(
    { docRegistry, serviceManager },
    languages: IEditorLanguageRegistry,
    notebooks: INotebookTracker,
    consoles: IConsoleTracker | null,
  ): void {
    languages.addLanguage({
      name: 'lahar',
      displayName: 'Lahar',
      mime: MIME_TYPE,
      extensions: ['lahar'],
      async load() {
        const [{ laharLanguage }, { underlining }, python] = await Promise.all([
          import('./language.ts'),
          import('./underlines.ts'),
          languages.getLanguage('python'),
        ]);
        return new LanguageSupport(laharLanguage(python?.support?.language), underlining(notebooks));
      },
    });
    docRegistry.addFileType({
      name: 'lahar',
      displayName: 'Lahar pipeline',
      extensions: ['.lahar'],
      mimeTypes: [MIME_TYPE],
      icon: laharIcon,
    });
    const kernels = new WeakMap<object, FileKernel>();
    docRegistry.addWidgetExtension('Editor', {
      createNew({ content, context }: IDocumentWidget<Widget & { model: CodeEditor.IModel }>): void {
        const follow = (): void => {
          if (PIPELINE_PATH.test(context.path)) content.model.mimeType = MIME_TYPE;
        };
        // A file that is only read needs no kernel, and all the views of one share theirs.
        const onEdit = (): void => {
          if (content.model.mimeType !== MIME_TYPE) return;
          const kernel = kernels.get(context) ?? new FileKernel(context, serviceManager.sessions, consoles);
          kernels.set(context, kernel);
          kernel.start();
        };
        context.pathChanged.connect(follow, content);
        void context.ready.then(() => {
          follow();
          context.model.contentChanged.connect(onEdit, content);
        });
      },
    });
  },
};
