import { LanguageSupport } from '@codemirror/language';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { CodeEditor } from '@jupyterlab/codeeditor';
import { IEditorLanguageRegistry } from '@jupyterlab/codemirror';
import type { IDocumentWidget } from '@jupyterlab/docregistry';
import { INotebookTracker } from '@jupyterlab/notebook';
import type { Widget } from '@lumino/widgets';
import { laharIcon } from './icon.ts';

const MIME_TYPE = 'text/x-lahar';
/** Pipelines are usually `.txt` files, so their own name or their folder's must tell. */
const PIPELINE_PATH = /pipeline[^/]*(\/[^/]*)?\.txt$/i;

export const editorPlugin: JupyterFrontEndPlugin<void> = {
  id: '@lahar/labextension:editor',
  description: 'Highlighting, indentation and underlined errors in cells and pipeline files.',
  autoStart: true,
  requires: [IEditorLanguageRegistry, INotebookTracker],
  activate({ docRegistry }, languages: IEditorLanguageRegistry, notebooks: INotebookTracker): void {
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
    docRegistry.addWidgetExtension('Editor', {
      createNew({ content, context }: IDocumentWidget<Widget & { model: CodeEditor.IModel }>): void {
        const follow = (): void => {
          if (PIPELINE_PATH.test(context.path)) content.model.mimeType = MIME_TYPE;
        };
        context.pathChanged.connect(follow, content);
        void context.ready.then(follow);
      },
    });
  },
};
