import { Panel } from '@lumino/widgets';
import type { Connection } from './connection.ts';

/** A widget's tie to the output that it shows. */
export interface OutputLink {
  readonly output: string;
  readonly connection: Connection;
  /** Whether a running session knows the output. While it does not, requests fail. */
  readonly live: boolean;
  /** Whether the user has clicked or tabbed into the output. Until then it gets no wheel events. */
  readonly engaged: boolean;
  /** Shows a failure under the output, until the next frame. */
  report(error: unknown): void;
}

/**
 * The base of every table, plot, map and control. Its `OutputShell` shows the pending, stale, error and "not live"
 * states around it, and calls the methods below.
 */
export abstract class OutputWidget<Payload = unknown> extends Panel {
  protected readonly link: OutputLink;

  constructor(link: OutputLink) {
    super();
    this.link = link;
  }

  /**
   * Draws the stored snapshot first, then each new frame, in place. Never called while an earlier call is still
   * drawing, nor while the output has no width; frames that were overtaken are skipped.
   */
  abstract draw(payload: Payload): void | Promise<void>;

  /** After a change of width or theme, and on coming back into view. Only ever after a `draw`. */
  repaint(_cause: 'size' | 'theme' | 'shown'): void {}

  /** After `link.live` has changed. */
  liveChanged(): void {}

  /** A preset tells the widget to play. */
  start(): void {}

  /** Asks the output's view in the kernel: more rows, a zoomed range. */
  protected request<Reply>(name: string, body?: unknown): Promise<Reply> {
    return this.link.connection.request(name, body, this.link.output) as Promise<Reply>;
  }
}
