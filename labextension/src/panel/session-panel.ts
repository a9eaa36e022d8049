import type { ICodeCellModel } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { Signal } from '@lumino/signaling';
import { Widget } from '@lumino/widgets';
import type { SessionNames, StepGraph, StepSummary } from '../../../kernel/src/protocol/workbench.ts';
import { button, element, messageOf } from '../core/dom.ts';
import type { KernelLink } from '../session/kernel-link.ts';
import { NotebookLink } from '../session/notebook-link.ts';
import { type ListedName, nameList } from './name-list.ts';
import { StepPreview } from './preview.ts';
import { stepGraph, stepKey } from './step-graph.ts';

const EDITED = { state: 'edited', reason: 'Its cell has been edited since it ran.' };
const NO_STEPS: StepGraph = { steps: [] };

function note(...content: (string | Node)[]): HTMLElement {
  return element('p', { class: 'lahar-Session-note' }, ...content);
}

function heading(...words: string[]): HTMLElement {
  return element('h2', {}, ...words.map((word) => element('span', {}, word)));
}

/** The names of the current notebook's session, and the steps of its active cell. It asks only while it shows. */
export class SessionPanel extends Widget {
  private readonly _showPreview: (preview: Widget) => void;
  private _notebook?: NotebookPanel;
  private _link?: KernelLink;
  private _names?: SessionNames;
  private _graph = NO_STEPS;
  /** The last active cell that had steps. */
  private _graphCell?: string;
  private _failure?: string;
  private _preview?: StepPreview;
  private _wanted?: { readonly measure: boolean };
  private _isLoading = false;
  private _drawn = '';

  constructor(showPreview: (preview: Widget) => void) {
    super();
    this._showPreview = showPreview;
    this.id = 'lahar-session';
    this.addClass('lahar-Session');
  }

  follow(notebook: NotebookPanel | null): void {
    this._preview?.dispose();
    Signal.disconnectReceiver(this);
    this._notebook = notebook ?? undefined;
    this._link = notebook ? NotebookLink.of(notebook).kernel : undefined;
    this._names = this._graphCell = undefined;
    this._graph = NO_STEPS;
    this._link?.changed.connect(() => this.reload(), this);
    notebook?.content.activeCellChanged.connect(() => this.reload(), this);
    notebook?.context.model.contentChanged.connect(() => this.update(), this);
    this.reload();
  }

  /** `measure` runs the pipeline for its counts and times, however long that takes. */
  reload(measure = false): void {
    this._wanted = { measure: measure || (this._wanted?.measure ?? false) };
    this.update();
    if (!this._isLoading) void this._load();
  }

  protected override onAfterShow(): void {
    this.reload();
  }

  protected override onUpdateRequest(): void {
    if (!this.isVisible) return;
    const content = element('div', {}, ...this._content());
    // Replacing a button between its press and its release would lose the click.
    if (content.innerHTML === this._drawn) return;
    this._drawn = content.innerHTML;
    const focused = this.node.querySelector<HTMLElement>(':focus')?.dataset.key;
    this.node.replaceChildren(content);
    const buttons = [...content.querySelectorAll<HTMLElement>('[data-key]')];
    buttons.find(({ dataset }) => dataset.key === focused)?.focus({ preventScroll: true });
  }

  private async _load(): Promise<void> {
    this._isLoading = true;
    while (this._wanted && this.isVisible && this._link?.client.connected) {
      const { measure } = this._wanted;
      this._wanted = this._failure = undefined;
      await this._fetch(this._link, measure).catch((error: unknown) => (this._failure = messageOf(error)));
      this.update();
    }
    this._isLoading = false;
  }

  /** The graph comes first, since measuring it gives the names their sizes. */
  private async _fetch(link: KernelLink, measure: boolean): Promise<void> {
    const graphOf = async (cell?: string): Promise<StepGraph> =>
      cell === undefined ? NO_STEPS : ((await link.client.request('steps', { cell, measure })) as StepGraph);
    const active = this._notebook?.content.activeCell?.model.id;
    const own = await graphOf(active);
    const cell = own.steps.length > 0 ? active : this._graphCell;
    const graph = cell === active ? own : await graphOf(cell);
    const names = (await link.client.request('names')) as SessionNames;
    if (link !== this._link) return;
    [this._graphCell, this._graph, this._names] = [cell, graph, names];
  }

  private _content(): HTMLElement[] {
    if (!this._link?.client.connected) return [heading('Names'), note('No Lahar notebook is running here.')];
    const names = this._listedNames();
    const { steps, unmeasured } = this._graph;
    const previewed = this._preview?.isDisposed === false ? stepKey(this._preview.step) : undefined;
    const measure = button('Measure', () => this.reload(true), { 'data-key': 'measure' });
    return [
      ...(this._failure === undefined ? [] : [note(this._failure)]),
      heading('Names'),
      names.length > 0
        ? nameList(names, (cell) => this._jumpTo(cell))
        : note('Run a cell with let or as in it.'),
      steps.length > 0 ? heading('Steps', 'Rows', 'Time') : heading('Steps'),
      steps.length > 0
        ? stepGraph(steps, previewed, (step) => this._open(step))
        : note('Select a cell with a pipeline that has run.'),
      ...(unmeasured === undefined ? [] : [note(unmeasured, ' ', measure)]),
    ];
  }

  private _listedNames(): ListedName[] {
    const models = new Map([...(this._notebook?.model?.cells ?? [])].map((model) => [model.id, model]));
    return (this._names?.names ?? []).map((name) => {
      const model = models.get(name.cell) as ICodeCellModel | undefined;
      const isEdited = model && model.sharedModel.getSource().trim() !== this._names?.texts[name.cell].trim();
      const prompt = model ? `[${model.executionCount ?? ' '}]` : 'console';
      return { ...name, prompt, trouble: name.trouble ?? (isEdited ? EDITED : undefined) };
    });
  }

  private _jumpTo(cell: string): void {
    const notebook = this._notebook?.content;
    const index = notebook?.widgets.findIndex(({ model }) => model.id === cell) ?? -1;
    if (!notebook || index < 0) return;
    notebook.deselectAll();
    notebook.activeCellIndex = index;
    // A later scroll cancels this one.
    notebook.scrollToItem(index, 'smart').catch(() => undefined);
  }

  private _open(step: StepSummary): void {
    if (!this._link) return;
    this._preview?.dispose();
    this._preview = new StepPreview(this._link, step);
    this._preview.disposed.connect(() => this.update());
    this._showPreview(this._preview);
    this.update();
  }
}
