import type { OutputStatus } from '../../../kernel/src/protocol/messages.ts';
import type { OutputKind } from '../../../kernel/src/protocol/mime.ts';

export interface Frame {
  readonly kind: OutputKind;
  readonly revision: number;
  readonly payload: unknown;
}

export interface OutputListener {
  /** The revision on screen. */
  readonly revision: number;
  /** Resolves once the frame, or a newer one, is drawn. */
  showFrame(frame: Frame): Promise<void>;
  showStatus(status: OutputStatus): void;
  start(): void;
}

/** All that a widget knows of the session, be it a kernel behind JupyterLab or a worker of an exported page. */
export interface Connection {
  /** Follows an output until the returned function is called. */
  attach(output: string, listener: OutputListener): () => void;
  /** Asks an output's view, or with no output the session. Rejects with a message fit to show. */
  request(name: string, body?: unknown, output?: string): Promise<unknown>;
  /**
   * Moves a control. One move is under way at a time, and of those that wait only a control's newest is sent.
   * Resolves when the frames of this value, or of a newer one, are drawn.
   */
  move(output: string, value: unknown, commit: boolean): Promise<void>;
  reset(output: string): Promise<void>;
  refresh(output: string): Promise<void>;
}
