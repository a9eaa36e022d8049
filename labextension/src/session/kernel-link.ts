import type { ISessionContext } from '@jupyterlab/apputils';
import type { Kernel } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { type ClientMessage, COMM_TARGET, KERNEL_NAME } from '../../../kernel/src/protocol/messages.ts';
import { SessionClient, type DocumentMessage } from '../core/session-client.ts';

/** On each 'busy' JupyterLab redraws its toolbar and swaps the page's icon, which costs as much as a frame does. */
const QUIET_WHILE_QUICK = { busyAfterMs: 250 };

/** What a link needs from the notebook that it serves. A console has none of this. */
export interface LinkedDocument {
  order(): readonly string[];
  handle(message: DocumentMessage): void;
}

/** Survives a page reload, and differs between tabs. A duplicated tab copies it, which costs one reconnection. */
function tabId(): string {
  const id = sessionStorage.getItem('lahar-tab') ?? Math.random().toString(36).slice(2);
  sessionStorage.setItem('lahar-tab', id);
  return id;
}

/** Keeps one comm open to a session's kernel for as long as that is a Lahar kernel. */
export class KernelLink implements IDisposable {
  readonly client = new SessionClient((message) => this._handle(message));
  isDisposed = false;

  private readonly _context: ISessionContext;
  private readonly _document?: LinkedDocument;
  private readonly _changed = new Signal<this, void>(this);
  private _kernel?: Kernel.IKernelConnection;
  private _spare?: Kernel.IKernelConnection;
  private _comm?: Kernel.IComm;
  private _tab = tabId();

  constructor(context: ISessionContext, document?: LinkedDocument) {
    this._context = context;
    this._document = document;
    context.kernelChanged.connect(this._followKernel, this);
    context.statusChanged.connect(this._followStatus, this);
    context.connectionStatusChanged.connect(this._followConnection, this);
    void context.ready.then(() => this._followKernel());
    this.client.disconnect();
    this._followKernel();
  }

  /** Emitted when the session's names have changed, and when the kernel comes or goes. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Opens the comm if it should be open. Whatever is sent to the kernel next arrives after the greeting. */
  open(): void {
    const kernel = this._kernel;
    if (!kernel || kernel.isDisposed || kernel.status === 'dead' || (this._comm && !this._comm.isDisposed))
      return;
    // Only the first connection of a page to a kernel may use comms.
    if (!kernel.handleComms) this._spare ??= kernel.clone({ handleComms: true });
    const comm = (this._spare ?? kernel).createComm(COMM_TARGET);
    comm.onMsg = ({ content, buffers }): void => {
      if (comm === this._comm) this.client.receive(content.data, buffers);
    };
    // A kernel that closes the comm does not speak this version.
    comm.onClose = (): void => {
      if (comm !== this._comm) return;
      this._comm = this._kernel = undefined;
      this._drop();
    };
    this._comm = comm;
    comm.open();
    const greeting: ClientMessage[] = [{ type: 'hello', tab: `${this._tab} ${this._context.path}` }];
    if (this._document) greeting.push({ type: 'order', cells: this._document.order() });
    this.client.connect(({ data, buffers }) => {
      if (comm.isDisposed || kernel.status === 'dead') return;
      // No 'idle' need follow, and JupyterLab would keep the message's future until one did.
      comm.send(data, QUIET_WHILE_QUICK, [...buffers]).dispose();
    }, greeting);
  }

  dispose(): void {
    if (this.isDisposed) return;
    this.isDisposed = true;
    this._leaveKernel();
    Signal.clearData(this);
  }

  private _handle(message: DocumentMessage): void {
    if (message.type === 'changed') this._changed.emit();
    else if (message.type === 'reopen') this._reopen();
    else this._document?.handle(message);
  }

  private _reopen(): void {
    this._drop();
    // If this tab has a twin with the same id, the two would otherwise replace each other for ever.
    this._tab += '+';
    this.open();
  }

  private _followKernel(): void {
    const kernel = this._context.session?.kernel ?? undefined;
    if (this.isDisposed || (kernel && kernel === this._kernel)) return;
    this._leaveKernel();
    const adopt = (): void => {
      if (this.isDisposed || kernel !== this._context.session?.kernel) return;
      this._kernel = kernel;
      this.open();
    };
    if (kernel?.name === KERNEL_NAME) adopt();
    else void kernel?.info.then(({ implementation }) => implementation === KERNEL_NAME && adopt());
  }

  private _followStatus(_: unknown, status: Kernel.Status): void {
    if (status === 'idle' || status === 'busy') this.open();
    else if (status !== 'unknown' && status !== 'starting') this._drop();
  }

  /** Messages may have been lost while the socket was down, so the conversation starts again. */
  private _followConnection(_: unknown, status: Kernel.ConnectionStatus): void {
    if (status === 'connected') this.open();
    else this._drop();
  }

  private _leaveKernel(): void {
    const kernel = this._spare ?? this._kernel;
    const reachable = kernel && !kernel.isDisposed && kernel.connectionStatus === 'connected';
    if (reachable && kernel.status !== 'dead' && this._comm?.isDisposed === false) {
      this._comm.onClose = (): void => undefined;
      this._comm.close();
    }
    this._drop();
    this._spare?.dispose();
    this._spare = this._kernel = undefined;
  }

  private _drop(): void {
    this._comm?.dispose();
    this._comm = undefined;
    if (!this.client.connected) return;
    this.client.disconnect();
    this._changed.emit();
  }
}
