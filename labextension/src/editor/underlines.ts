import { type Diagnostic, diagnosticCount, linter } from '@codemirror/lint';
import { Annotation, type Extension } from '@codemirror/state';
import { EditorView, type PluginValue, ViewPlugin, type ViewUpdate } from '@codemirror/view';
import type { INotebookTracker } from '@jupyterlab/notebook';
import { Signal } from '@lumino/signaling';
import { LaharError } from '../../../kernel/src/protocol/errors.ts';
import type { Underline } from '../../../kernel/src/protocol/workbench.ts';
import { parsePipeline } from '../../../kernel/src/syntax/index.ts';
import type { KernelLink } from '../session/kernel-link.ts';
import { NotebookLink } from '../session/notebook-link.ts';

const PAUSE_MS = 400;
const NAMES_CHANGED = Annotation.define<true>();

function cellOf(
  view: EditorView,
  notebooks: INotebookTracker,
): { cell: string; link: KernelLink } | undefined {
  const panel = notebooks.find(({ node }) => node.contains(view.dom));
  const cell = panel?.content.widgets.find(({ node }) => node.contains(view.dom));
  return panel && cell && { cell: cell.model.id, link: NotebookLink.of(panel).kernel };
}

/** A file's parameters and input have no values, so only its syntax is checked. */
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

/** The mistakes of one editor. */
class Proofreader implements PluginValue {
  private readonly _view: EditorView;
  private readonly _notebooks: INotebookTracker;
  private _wasTypedIn = false;

  constructor(view: EditorView, notebooks: INotebookTracker) {
    this._view = view;
    this._notebooks = notebooks;
  }

  update({ docChanged, view }: ViewUpdate): void {
    this._wasTypedIn ||= docChanged && view.hasFocus;
  }

  destroy(): void {
    Signal.disconnectReceiver(this);
  }

  async find(): Promise<readonly Underline[]> {
    const view = this._view;
    const text = view.state.doc.toString();
    if (view.dom.closest('.jp-FileEditor')) return syntaxErrors(text);
    // Until a notebook has run, most of its cells read names that are not there yet. Those are nobody's mistakes.
    const found = view.hasFocus || this._wasTypedIn ? cellOf(view, this._notebooks) : undefined;
    if (!found) return [];
    found.link.changed.connect(this._followNames, this);
    const answer = found.link.client.request('underlines', { cell: found.cell, text }).catch(() => []);
    return (await answer) as Underline[];
  }

  /** Running another cell may have mended this one. */
  private _followNames(): void {
    const view = this._view;
    if (view.hasFocus || diagnosticCount(view.state) > 0)
      view.dispatch({ annotations: NAMES_CHANGED.of(true) });
  }
}

/** Underlines mistakes after a pause in typing, and tells the kernel which cell completion is for. */
export function underlining(notebooks: INotebookTracker): Extension {
  const proofreader = ViewPlugin.define((view) => new Proofreader(view, notebooks));
  const tellFocus = (hasFocus: boolean) => (_: Event, view: EditorView) => {
    const found = cellOf(view, notebooks);
    found?.link.client.request('focus', { cell: hasFocus ? found.cell : undefined }).catch(() => undefined);
  };
  const diagnostics = async (view: EditorView): Promise<Diagnostic[]> =>
    ((await view.plugin(proofreader)?.find()) ?? []).map((underline) => ({
      ...underline,
      severity: 'error',
    }));
  const needsRefresh = ({ focusChanged, transactions }: ViewUpdate): boolean =>
    focusChanged || transactions.some((transaction) => transaction.annotation(NAMES_CHANGED));
  return [
    proofreader,
    linter(diagnostics, { delay: PAUSE_MS, needsRefresh }),
    EditorView.domEventObservers({ focus: tellFocus(true), blur: tellFocus(false) }),
  ];
}
