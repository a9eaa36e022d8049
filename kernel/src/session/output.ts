import { bundleOf, type Picture } from '../display/bundle.ts';
import type { Rendering } from '../display/view.ts';
import type { Engine, Job } from '../engine/engine.ts';
import { LaharError } from '../protocol/errors.ts';
import type { KernelMessage, OutputStatus } from '../protocol/messages.ts';
import type { MimeBundle, OutputKind } from '../protocol/mime.ts';
import { settle } from '../protocol/pending.ts';
import type { FileWatch } from './file-watch.ts';
import type { Part } from './part.ts';
import type { SavedFile } from './saves.ts';
import type { Showing } from './statements.ts';

interface Rendered {
  readonly kind: OutputKind;
  readonly rendering: Rendering;
  picture?: Picture;
}

/** One thing on screen. It outlives the checks of its statement, and keeps its last good rendering. */
export class Output {
  readonly id: string;
  readonly slot: string;
  readonly part: Part;
  status: OutputStatus = { state: 'live' };
  revision = 0;
  /** The revision that the notebook holds. */
  storedRevision = 0;
  /** Whether that is no longer the one that its cell first showed. */
  wasReplaced = false;
  /** The key that was last computed, whether or not that went well. */
  key?: string;
  /** Why that failed, if it did. */
  failure?: string;
  /** A key that is known to take too long, or that was interrupted. */
  skipped?: { readonly key: string; readonly reason: string };
  /** How long the last computation took, and whether that says anything of the next: a first run also reads files. */
  cost = { milliseconds: 0, isCertain: false };
  /** The key that it was last found to need, and whether more than a control's move has led there. */
  wantedKey?: string;
  isRedefined = false;
  warnings: readonly string[] = [];
  /** What there is to say of a control's last move. */
  remarks: readonly string[] = [];
  /** Files that were found only while running. */
  files?: FileWatch;
  saved?: SavedFile;
  /** An animator that a preset started before any widget showed it. */
  waitsToStart = false;

  private rendered?: Rendered;
  private state: object = {};
  private lastingStatus = JSON.stringify(this.status);

  constructor(id: string, part: Part, slot: string) {
    this.id = id;
    this.part = part;
    this.slot = slot;
  }

  get isRendered(): boolean {
    return this.rendered !== undefined;
  }

  /** Whether it is stale until the user asks for it. */
  get waitsToBeAsked(): boolean {
    return this.status.state === 'stale' && this.status.refreshable;
  }

  /** Whether the notebook's snapshot says all that a frame would. */
  get isWhollyStored(): boolean {
    return this.rendered?.rendering.snapshot === undefined;
  }

  /** `job` is also what later requests run under, so it must outlive this call. */
  async render(
    { key, view }: Showing,
    engine: Engine,
    job: Job,
    files: FileWatch,
    isNewScene = false,
  ): Promise<void> {
    const warnings = new Set<string>();
    const warn = (message: string): void => void warnings.add(message);
    this.files = files;
    if (this.rendered && this.rendered.kind !== view.kind) this.state = {};
    const context = {
      engine: engine.withJob({ ...job, warn, onFile: files.add }),
      state: this.state,
      isNewScene,
      warn,
    };
    const rendering = await settle(() => view.render(context));
    this.rendered = { kind: view.kind, rendering };
    this.warnings = [...warnings];
    this.key = key;
    this.failure = this.skipped = undefined;
    this.revision++;
  }

  /** Whether that is news. Only a status that the notebook stores makes a new revision. */
  setStatus(status: OutputStatus): boolean {
    const text = JSON.stringify(status);
    if (text === JSON.stringify(this.status)) return false;
    this.status = status;
    if (status.state === 'pending' || status.state === 'detached' || text === this.lastingStatus) return true;
    this.lastingStatus = text;
    this.revision++;
    return true;
  }

  /** Frees what it holds. It is computed again if it is ever needed. */
  release(): void {
    this.rendered = undefined;
  }

  async answer(name: string, body: unknown): Promise<unknown> {
    const rendering = this.rendered?.rendering;
    if (!rendering) throw new LaharError('usage', 'This output must be refreshed first.');
    if (!rendering.answer) throw new LaharError('usage', `This output cannot answer '${name}'.`);
    return settle(() => rendering.answer?.(name, body));
  }

  async anticipate(): Promise<void> {
    await settle(() => this.rendered?.rendering.anticipate?.());
  }

  frame(): (KernelMessage & { readonly type: 'frame' }) | undefined {
    if (!this.rendered) return undefined;
    const { kind, rendering } = this.rendered;
    return { type: 'frame', output: this.id, kind, revision: this.revision, payload: rendering.payload };
  }

  /** `withNotes` is false for a client that has been told them another way. */
  async bundle(withNotes = true): Promise<MimeBundle | undefined> {
    const { rendered, status } = this;
    if (!rendered) return undefined;
    const { kind, rendering } = rendered;
    rendered.picture ??= {
      kind,
      snapshot: await settle(() => rendering.snapshot?.() ?? rendering.payload),
      fallback: await settle(() => rendering.fallback()),
    };
    const isPlain = !withNotes || (status.state === 'live' && !status.notes);
    return bundleOf(rendered.picture, {
      output: this.id,
      revision: this.revision,
      status: isPlain ? undefined : status,
    });
  }
}
