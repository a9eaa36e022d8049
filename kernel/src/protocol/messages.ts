import type { MimeBundle, OutputKind } from './mime.ts';

/** As Jupyter knows the kernel. */
export const KERNEL_NAME = 'lahar';

/**
 * Each open notebook opens one comm to this target. The data of every comm message, either way, is
 * `{messages: [...]}` encoded by `toPacket`.
 */
export const COMM_TARGET = 'lahar.v1';

/** How far one step of a long evaluation has come. */
export interface ProgressLine {
  readonly label: string;
  /** Absent for a wait that makes none. */
  readonly rows?: number;
  /** From 0 to 1, when the amount of work is known. */
  readonly fraction?: number;
  readonly rowsPerSecond?: number;
  readonly secondsLeft?: number;
}

export type OutputStatus =
  /** `notes` are warnings, and what became of a saved file. */
  | { readonly state: 'live'; readonly notes?: readonly string[] }
  | { readonly state: 'pending'; readonly progress?: readonly ProgressLine[] }
  /** Out of date. `refreshable` is false when only running another cell can mend it. */
  | { readonly state: 'stale'; readonly reason: string; readonly refreshable: boolean }
  | { readonly state: 'error'; readonly message: string }
  /** No running kernel knows this output. */
  | { readonly state: 'detached'; readonly notes?: readonly string[] };

/** Finds a call in a cell's text again, even after the text around it was edited. */
export interface CallAddress {
  /** The name of the nearest `let` before the call, if there is one. */
  readonly binding?: string;
  /** Absent for a `let` of a plain literal, which then counts as the only argument. */
  readonly callee?: string;
  /** Its place among the calls that have the same `binding` and `callee`. */
  readonly ordinal: number;
}

export interface ArgumentEdit {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Where the argument stands when it is given without its name. */
  readonly position?: number;
  /** Source text, or null to remove the argument. */
  readonly literal: string | null;
}

export interface CallEdit {
  readonly call: CallAddress;
  readonly edits: readonly ArgumentEdit[];
}

export type ClientMessage =
  /** `tab` stays the same over a page reload, so that the new comm replaces the old one. */
  | { readonly type: 'hello'; readonly tab: string }
  /** The ids of the notebook's code cells from top to bottom. */
  | { readonly type: 'order'; readonly cells: readonly string[] }
  /** These outputs are no longer in their cells. */
  | { readonly type: 'cleared'; readonly outputs: readonly string[] }
  /** The text of a cell that was written back to has changed, perhaps by an undo. */
  | { readonly type: 'edited'; readonly cell: string; readonly text: string }
  /** A widget shows this revision of an output. The kernel answers with its status, and a frame if needed. */
  | { readonly type: 'attach'; readonly output: string; readonly revision: number }
  /** Moves a control. `commit` ends the gesture: the source and the stored snapshots follow. */
  | {
      readonly type: 'move';
      readonly id: number;
      readonly output: string;
      readonly value: unknown;
      readonly commit: boolean;
    }
  | { readonly type: 'reset'; readonly id: number; readonly output: string }
  /** Computes a stale output. */
  | { readonly type: 'refresh'; readonly id: number; readonly output: string }
  /** A question to an output's view, or with no `output` to the session. */
  | {
      readonly type: 'request';
      readonly id: number;
      readonly output?: string;
      readonly name: string;
      readonly body?: unknown;
    };

export type KernelMessage =
  | {
      readonly type: 'frame';
      readonly output: string;
      readonly kind: OutputKind;
      readonly revision: number;
      readonly payload: unknown;
    }
  | { readonly type: 'status'; readonly output: string; readonly status: OutputStatus }
  /** Replaces the bundle that the notebook stores for an output. */
  | { readonly type: 'store'; readonly output: string; readonly bundle: MimeBundle }
  /** Rewrites arguments in a cell, as one undoable edit. `own` is true for the client that moved the control. */
  | {
      readonly type: 'write';
      readonly cell: string;
      readonly calls: readonly CallEdit[];
      readonly own: boolean;
    }
  /** The kernel has forgotten this comm. A page that is still there opens another. */
  | { readonly type: 'reopen' }
  /** Tells an animator to play. */
  | { readonly type: 'start'; readonly output: string }
  /** Answers the message with this `id`, after every frame that it caused. */
  | { readonly type: 'reply'; readonly id: number; readonly body?: unknown; readonly error?: string }
  /** Names were defined, dropped or given new values. Not sent in the middle of a drag. */
  | { readonly type: 'changed' };
