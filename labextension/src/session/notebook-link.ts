import type { CodeCellModel, ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookModel, NotebookPanel } from '@jupyterlab/notebook';
import type { IOutputModel } from '@jupyterlab/rendermime';
import { Signal } from '@lumino/signaling';
import type { CallEdit } from '../../../kernel/src/protocol/messages.ts';
import { storedOutputOf, type MimeBundle } from '../../../kernel/src/protocol/mime.ts';
import { rewriteCalls } from '../../../kernel/src/syntax/rewrite.ts';
import type { DocumentMessage } from '../core/session-client.ts';
import { KernelLink, type LinkedDocument } from './kernel-link.ts';

type NotebookContext = NotebookPanel['context'];

/** Yjs would otherwise merge edits that follow each other closely into one undo step. */
interface UndoableCell {
  readonly undoManager?: { stopCapturing(): void } | null;
}

const links = new WeakMap<NotebookContext, NotebookLink>();

const outputIds = new WeakMap<IOutputModel, string>();

function outputsOf({ outputs }: ICodeCellModel): IOutputModel[] {
  return Array.from({ length: outputs.length }, (_, index) => outputs.get(index));
}

/** Empty for an output that is not Lahar's. It is remembered, since JupyterLab copies the data each time it is read. */
function idOf(output: IOutputModel): string {
  if (!outputIds.has(output)) outputIds.set(output, storedOutputOf(output.data)?.stored.output ?? '');
  return outputIds.get(output) as string;
}

/** Tells the kernel the order of a notebook's cells, and keeps their sources and stored outputs up to date. */
export class NotebookLink implements LinkedDocument {
  readonly kernel: KernelLink;

  private readonly _context: NotebookContext;
  private readonly _model: INotebookModel;
  /** The cells that were written back to, in which an undo must move a control. */
  private readonly _written = new Set<string>();
  private _isWriting = false;
  private _isScheduling = false;
  private _sentOrder = '';
  /** The ids of the outputs that each cell was last seen to hold. */
  private _held = new Map<string, readonly string[]>();

  /** Every view of one notebook shares its link. */
  static of(panel: NotebookPanel): NotebookLink {
    const link = links.get(panel.context) ?? new NotebookLink(panel.context);
    links.set(panel.context, link);
    return link;
  }

  private constructor(context: NotebookContext) {
    this._context = context;
    this._model = context.model;
    this.kernel = new KernelLink(context.sessionContext, this);
    this._model.cells.changed.connect(this._followCells, this);
    this._model.contentChanged.connect(this._followOutputs, this);
    void context.ready.then(() => this._followOutputs());
    context.disposed.connect(() => {
      this.kernel.dispose();
      Signal.clearData(this);
    });
  }

  order(): readonly string[] {
    return this._codeCells().map(({ id }) => id);
  }

  /** Call it before a cell is sent to run, since the order decides what its names mean. */
  prepareToRun({ id, sharedModel }: ICellModel): void {
    this.kernel.open();
    // Another tab may have told its own order since. Once is enough for all the cells of a Run All.
    this._sendOrder(!this._isScheduling);
    if (!this._isScheduling) setTimeout(() => (this._isScheduling = false));
    this._isScheduling = true;
    this.kernel.client.flush();
    // JupyterLab sends no blank cell to the kernel, which would then keep the names that it used to define.
    if (this.kernel.client.connected && sharedModel.getSource().trim() === '') {
      this._context.sessionContext.session?.kernel?.requestExecute({ code: '', silent: true }, true, {
        cellId: id,
      });
    }
  }

  handle(message: DocumentMessage): void {
    if (message.type === 'store') this._store(message.output, message.bundle);
    // Collaborators share one document, which only one of them may rewrite.
    else if (message.type === 'write' && (message.own || !this._model.collaborative)) {
      this._write(message.cell, message.calls);
    }
  }

  private _codeCells(): ICodeCellModel[] {
    return [...this._model.cells].filter((cell): cell is ICodeCellModel => cell.type === 'code');
  }

  /** A move removes a cell and inserts a copy, so the order is read once both have happened. */
  private _followCells(): void {
    queueMicrotask(() => {
      if (this._context.isDisposed) return;
      this._sendOrder(false);
      for (const cell of this._codeCells()) if (this._written.has(cell.id)) this._watch(cell);
    });
  }

  /** The kernel would otherwise keep the rows of a cleared output, and compute it for every move. */
  private _followOutputs(): void {
    if (this._context.isDisposed) return;
    const held = new Map(this._codeCells().map((cell) => [cell.id, outputsOf(cell).map(idOf)]));
    const outputs = [...held].flatMap(
      ([cell, ids]) => this._held.get(cell)?.filter((id) => id && !ids.includes(id)) ?? [],
    );
    this._held = held;
    if (outputs.length > 0) this.kernel.client.send({ type: 'cleared', outputs });
  }

  private _sendOrder(evenIfSame: boolean): void {
    const cells = this.order();
    if (!evenIfSame && cells.join() === this._sentOrder) return;
    this._sentOrder = cells.join();
    this.kernel.client.send({ type: 'order', cells });
  }

  private _watch(cell: ICodeCellModel): void {
    this._written.add(cell.id);
    cell.sharedModel.changed.connect(this._followEdit, this);
  }

  private _followEdit(cell: ICodeCellModel['sharedModel'], change: { sourceChange?: unknown }): void {
    if (!change.sourceChange || this._isWriting) return;
    this.kernel.client.send({ type: 'edited', cell: cell.getId(), text: cell.getSource() });
  }

  private _store(output: string, bundle: MimeBundle): void {
    const revision = storedOutputOf(bundle)?.stored.revision;
    for (const model of this._codeCells().flatMap(outputsOf)) {
      if (idOf(model) === output && storedOutputOf(model.data)?.stored.revision !== revision)
        model.setData({ data: bundle });
    }
  }

  private _write(id: string, calls: readonly CallEdit[]): void {
    const cell = this._codeCells().find((candidate) => candidate.id === id);
    // A cell that is on its way to run has sent the text that it will be.
    if (!cell || (cell.executionState === 'running' && cell.outputs.length === 0)) return;
    const shared = cell.sharedModel;
    const { changes } = rewriteCalls(shared.getSource(), calls);
    if (changes.length === 0) return;
    const { undoManager } = shared as UndoableCell;
    const wasDirty = cell.isDirty;
    this._watch(cell);
    this._isWriting = true;
    try {
      undoManager?.stopCapturing();
      shared.transact(() => changes.forEach(({ from, to, insert }) => shared.updateSource(from, to, insert)));
      undoManager?.stopCapturing();
    } finally {
      this._isWriting = false;
    }
    // The outputs match the new text, so the cell need not be marked as edited since its run.
    if (!wasDirty) (cell as CodeCellModel).isDirty = false;
  }
}
