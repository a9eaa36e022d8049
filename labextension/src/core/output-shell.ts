import { Panel } from '@lumino/widgets';
import { decodePayload } from '../../../kernel/src/protocol/binary.ts';
import type { OutputStatus } from '../../../kernel/src/protocol/messages.ts';
import type { OutputKind, StoredOutput } from '../../../kernel/src/protocol/mime.ts';
import type { Connection, Frame, OutputListener } from './connection.ts';
import { messageOf } from './dom.ts';
import type { OutputLink, OutputWidget } from './output-widget.ts';
import { StatusBar } from './status-bar.ts';
import { watchTheme } from './theme.ts';
import { WIDGETS } from './widgets.ts';

/** With no kernel, what was last said of a snapshot still holds. */
function withoutKernel(status: OutputStatus): OutputStatus {
  if (status.state === 'stale') return { ...status, refreshable: false };
  if (status.state === 'error' || status.state === 'detached') return status;
  return { state: 'detached', notes: status.state === 'live' ? status.notes : undefined };
}

/** One output on the page: it loads the widget of its kind, feeds it frames, and shows its status. */
export class OutputShell extends Panel implements OutputListener, OutputLink {
  readonly connection: Connection;
  output = '';
  revision = -1;
  live = false;
  engaged = false;

  private readonly _kind: OutputKind;
  private readonly _statusBar = new StatusBar(() => this._refresh());
  private readonly _releases: (() => void)[] = [];
  private _detach?: () => void;
  private _widget?: OutputWidget;
  private _status: OutputStatus = { state: 'pending' };
  private _failure?: string;
  private _waiting?: { readonly payload: unknown };
  private _drawing?: Promise<void>;
  private _width = 0;

  constructor(kind: OutputKind, connection: Connection) {
    super();
    this._kind = kind;
    this.connection = connection;
    this.addClass('lahar-Output');
    this.node.dataset.kind = kind;
    this.addWidget(this._statusBar);
    this._watchLayout();
    this._guardWheel();
    this._releases.push(watchTheme(() => this._widget?.repaint('theme')));
  }

  /** Shows what a notebook or page has stored, unless live frames have taken over. */
  async showStored(stored: StoredOutput): Promise<void> {
    const isNew = stored.output !== this.output;
    if (!isNew && (this.live || stored.revision <= this.revision)) return;
    this.output = stored.output;
    this.revision = stored.revision;
    if (isNew) this._status = stored.status ?? { state: 'pending' };
    if (isNew && this._kind !== 'progress') {
      this._detach?.();
      this._detach = this.connection.attach(stored.output, this);
    }
    try {
      await this._draw(decodePayload(stored.snapshot));
    } catch (error) {
      this.report(error);
    }
  }

  async showFrame({ kind, revision, payload }: Frame): Promise<void> {
    // An output that changes its kind is replaced as a whole, through its stored bundle.
    if (kind !== this._kind) return;
    this.revision = revision;
    await this._draw(payload);
  }

  showStatus(status: OutputStatus): void {
    const wasLive = this.live;
    this.live = status.state !== 'detached';
    this._status = this.live ? status : withoutKernel(this._status);
    this.node.dataset.state = this._status.state;
    this.node.setAttribute('aria-busy', String(status.state === 'pending'));
    this._statusBar.display(this._status, this._failure);
    if (this.live !== wasLive) this._widget?.liveChanged();
  }

  start(): void {
    void this._resume().then(() => this._widget?.start());
  }

  report(error: unknown): void {
    this._failure = error === undefined ? undefined : messageOf(error);
    this._statusBar.display(this._status, this._failure);
  }

  override dispose(): void {
    if (this.isDisposed) return;
    this._detach?.();
    for (const release of this._releases) release();
    super.dispose();
  }

  /** Being hidden for less than a frame is too short for the observers to notice. */
  protected override onAfterShow(): void {
    requestAnimationFrame(
      () => this.isDisposed || this.node.clientWidth === 0 || this._widget?.repaint('shown'),
    );
  }

  private _refresh(): void {
    this.connection.refresh(this.output).catch((error: unknown) => this.report(error));
  }

  private _draw(payload: unknown): Promise<void> {
    this._waiting = { payload };
    return this._resume();
  }

  private _resume(): Promise<void> {
    this._drawing ??= this._drawWaiting()
      .catch((error: unknown) => this.report(`This output could not be drawn: ${messageOf(error)}`))
      .finally(() => {
        this._drawing = undefined;
        if (this._canDraw()) return this._resume();
      });
    return this._drawing;
  }

  private _canDraw(): boolean {
    return this._waiting !== undefined && this._width > 0 && !this.isDisposed;
  }

  private async _drawWaiting(): Promise<void> {
    if (!this._canDraw()) return;
    const first = this._waiting;
    this._waiting = undefined;
    const widget = this._widget ?? (await this._createWidget());
    if (!widget || !first) return;
    if (this._failure) this.report(undefined);
    const { revision } = this;
    await widget.draw(first.payload);
    this._widget = widget;
    if (!this._waiting) this.node.dataset.revision = String(revision);
  }

  private async _createWidget(): Promise<OutputWidget | undefined> {
    const WidgetClass = await WIDGETS[this._kind]?.();
    if (!WidgetClass || this.isDisposed) return undefined;
    // One whose first drawing failed is still here.
    if (this.widgets.length > 1) this.widgets[0].dispose();
    const widget = new WidgetClass(this);
    widget.addClass('lahar-Output-body');
    this.insertWidget(0, widget);
    return widget;
  }

  /** A windowed notebook hides or detaches what is out of view, and canvases come back blank or squashed. */
  private _watchLayout(): void {
    const sizes = new ResizeObserver(([{ contentRect }]) => {
      const before = this._width;
      this._width = contentRect.width;
      if (this._width === 0 || this._width === before) return;
      this._widget?.repaint(before === 0 ? 'shown' : 'size');
      if (this._waiting) void this._resume();
    });
    let wasOutOfView = false;
    const visibility = new IntersectionObserver((entries) => {
      const inView = entries[entries.length - 1].isIntersecting;
      if (inView && wasOutOfView && this._width > 0) this._widget?.repaint('shown');
      wasOutOfView = !inView;
    });
    for (const observer of [sizes, visibility]) {
      observer.observe(this.node);
      this._releases.push(() => observer.disconnect());
    }
  }

  /** The wheel scrolls the page, even over a grid or a map, until that output is clicked. */
  private _guardWheel(): void {
    const follow = (event: Event): void => {
      const inside = event.composedPath().includes(this.node);
      // A click on an output also moves the focus to its cell, which is no reason to let go.
      if (event.type === 'focusin' && !inside && (event.target as Node).contains(this.node)) return;
      // A touch that is cancelled has become a scroll of the page.
      this.engaged = inside && event.type !== 'pointercancel';
      this.toggleClass('lahar-mod-engaged', this.engaged);
    };
    for (const type of ['pointerdown', 'pointercancel', 'focusin']) {
      document.addEventListener(type, follow, true);
      this._releases.push(() => document.removeEventListener(type, follow, true));
    }
    const guard = (event: WheelEvent): void => {
      if (!this.engaged) event.stopPropagation();
    };
    this.node.addEventListener('wheel', guard, { capture: true, passive: true });
  }
}
