import { type Diagnostic, linter } from '@codemirror/lint';
import { EditorView } from '@codemirror/view';
import type { Extension } from '@codemirror/state';
import type { INotebookTracker } from '@jupyterlab/notebook';
import { LaharError } from '../../../kernel/src/protocol/errors.ts';
import type { Underline } from '../../../kernel/src/protocol/workbench.ts';
import { parsePipeline } from '../../../kernel/src/syntax/index.ts';
import type { SessionClient } from '../core/session-client.ts';
import { NotebookLink } from '../session/notebook-link.ts';

const PAUSE_MS = 400;

function cellOf(
  view: EditorView,
  notebooks: INotebookTracker,
): { cell: string; client: SessionClient } | undefined {
  const panel = notebooks.find(({ node }) => node.contains(view.dom));
  const cell = panel?.content.widgets.find(({ node }) => node.contains(view.dom));
  return panel && cell && { cell: cell.model.id, client: NotebookLink.of(panel).kernel.client };
}

/** A file has no kernel, and its parameters no values, so only its syntax is checked. */
function syntaxErrors(text: string): Underline[] {
  try {
    parsePipeline({ name: '', text });
    return [];
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    const { span, message, hint } = error.problem;
    return span
      ? [{ from: span.from, to: span.to, message: [message, hint].filter(Boolean).join('\n') }]
      : [];
  }
}

async function find(view: EditorView, notebooks: INotebookTracker): Promise<readonly Underline[]> {
  const text = view.state.doc.toString();
  if (view.dom.closest('.jp-FileEditor')) return syntaxErrors(text);
  // What is wrong in a cell depends on those above it, so only the one being edited is kept up to date.
  const found = view.hasFocus ? cellOf(view, notebooks) : undefined;
  const answer = found?.client.request('underlines', { cell: found.cell, text }).catch(() => undefined);
  return ((await answer) as Underline[] | undefined) ?? [];
}

/** Underlines mistakes after a pause in typing, and tells the kernel which cell completion is for. */
export function underlining(notebooks: INotebookTracker): Extension {
  const tellFocus = (hasFocus: boolean) => (_: Event, view: EditorView) => {
    const found = cellOf(view, notebooks);
    found?.client.request('focus', { cell: hasFocus ? found.cell : undefined }).catch(() => undefined);
  };
  const diagnostics = async (view: EditorView): Promise<Diagnostic[]> =>
    (await find(view, notebooks)).map((underline) => ({ ...underline, severity: 'error' }));
  return [
    linter(diagnostics, { delay: PAUSE_MS, needsRefresh: ({ focusChanged }) => focusChanged }),
    EditorView.domEventObservers({ focus: tellFocus(true), blur: tellFocus(false) }),
  ];
}
