import { Panel } from '@lumino/widgets';
import type { TablePayload } from '../../../kernel/src/protocol/table.ts';
import type { StepSummary } from '../../../kernel/src/protocol/workbench.ts';
import type { Connection } from '../core/connection.ts';
import { messageOf } from '../core/dom.ts';
import { OutputShell } from '../core/output-shell.ts';
import type { KernelLink } from '../session/kernel-link.ts';

const HEIGHT = 200;

/** The rows at one step of a pipeline, in the same table as a cell would show. It follows the session. */
export class StepPreview extends Panel {
  readonly step: StepSummary;
  private readonly _link: KernelLink;
  private readonly _shell: OutputShell;
  private _revision = 0;

  constructor(link: KernelLink, step: StepSummary) {
    super();
    this.step = step;
    this._link = link;
    this.id = 'lahar-step-preview';
    this.title.label = `Rows at ${step.name ?? step.type}`;
    this.title.closable = true;
    this.addClass('lahar-Preview');
    const connection: Connection = {
      attach: () => () => undefined,
      request: (name, body) => this._ask(name, body),
      move: () => Promise.resolve(),
      reset: () => Promise.resolve(),
      refresh: () => this._load(),
    };
    this._shell = new OutputShell('table', connection);
    this.addWidget(this._shell);
    link.changed.connect(this._follow, this);
    this._follow();
  }

  override dispose(): void {
    if (!this.isDisposed) this._link.client.request('close-preview').catch(() => undefined);
    super.dispose();
  }

  protected override onCloseRequest(): void {
    this.dispose();
  }

  private _ask(name: string, body?: unknown): Promise<unknown> {
    return this._link.client.request('preview', { ...this.step.address, name, body });
  }

  private _follow(): void {
    if (this._link.client.connected) void this._load();
    else this.dispose();
  }

  private async _load(): Promise<void> {
    const shell = this._shell;
    shell.showStatus({ state: 'pending' });
    try {
      const payload = (await this._ask('open')) as TablePayload;
      if (this.isDisposed) return;
      shell.showStatus({ state: 'live' });
      await shell.showFrame({
        kind: 'table',
        revision: ++this._revision,
        payload: { ...payload, options: { height: HEIGHT } },
      });
    } catch (error) {
      if (!this.isDisposed) shell.showStatus({ state: 'error', message: messageOf(error) });
    }
  }
}
