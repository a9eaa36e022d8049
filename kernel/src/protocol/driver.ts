import type { Json, Packet } from './binary.ts';
import { type Problem, toProblem } from './errors.ts';
import type { MimeBundle } from './mime.ts';

/** A cell's outputs, in the order of Jupyter's IOPub messages. All plain data. */
export type CellEvent =
  /** `result` marks the last output of a cell: an `execute_result` rather than `display_data`. */
  | {
      readonly kind: 'display';
      readonly displayId: string;
      readonly bundle: MimeBundle;
      readonly result: boolean;
    }
  | { readonly kind: 'update'; readonly displayId: string; readonly bundle: MimeBundle }
  | { readonly kind: 'stream'; readonly name: 'stdout' | 'stderr'; readonly text: string }
  /** Removes what the cell has shown so far, which is its progress bars. */
  | { readonly kind: 'clear' };

/** What the session says of its own accord, or in answer to a comm message. */
export type SessionEvent =
  | Extract<CellEvent, { kind: 'update' }>
  | { readonly kind: 'comm'; readonly commId: string; readonly packet: Packet }
  /** The session has forgotten the comm, and has told its page so. */
  | { readonly kind: 'comm-close'; readonly commId: string }
  /** The host keeps the newest entry of each key, and forgets a key whose entry is null. */
  | { readonly kind: 'journal'; readonly key: string; readonly entry: Json };

/** Enough to build the session again in a new thread, without writing any file a second time. */
export type Journal = ReadonlyMap<string, Json>;

export interface ExecuteRequest {
  readonly code: string;
  /** `cellId` of the request's metadata. Without one, each run is a new cell below all the others. */
  readonly cellId?: string;
  /** `deletedCells` of the request's metadata. */
  readonly deletedCells?: readonly string[];
  /** The execution count, for messages: `cell [3]`. */
  readonly count?: number;
  /** Defines names, but shows and saves nothing. */
  readonly silent?: boolean;
}

export interface Failure {
  readonly status: 'error';
  readonly problem: Problem;
}

export function failure(error: unknown): Failure {
  return { status: 'error', problem: toProblem(error) };
}

export interface Completion {
  readonly text: string;
  /** `function`, `step`, `attribute`, `variable` and so on, as JupyterLab's completer shows them. */
  readonly type: string;
  readonly signature?: string;
}

/** `from` and `to` are UTF-16 offsets of the text to replace. */
export interface Completions {
  readonly from: number;
  readonly to: number;
  readonly items: readonly Completion[];
}

/** The content of Jupyter's `is_complete_reply`. */
export type Completeness =
  { readonly status: 'complete' | 'invalid' } | { readonly status: 'incomplete'; readonly indent: string };

export interface DriverOptions {
  /** The notebook's folder: where relative paths start, and where `project.ini` and `output/` are. */
  readonly directory: string;
  /**
   * Work stops while element 0 is not zero. The host sets it, and clears it once every call that was under way
   * has ended.
   */
  readonly interrupt?: Int32Array;
  /** The journal of a driver that had to be replaced. Its pages are told to open new comms. */
  readonly journal?: Journal;
  emit(event: SessionEvent): void;
}

/**
 * A notebook session, whatever hosts it. Calls may overlap: they take effect in the order made, and each resolves
 * when all that it caused has been emitted. None rejects. Cursors are UTF-16 offsets.
 */
export interface NotebookDriver {
  execute(request: ExecuteRequest, emit: (event: CellEvent) => void): Promise<{ status: 'ok' } | Failure>;
  /** One of a request's `user_expressions`. It defines nothing. */
  evaluate(expression: string): Promise<{ status: 'ok'; bundle: MimeBundle } | Failure>;
  isComplete(code: string): Promise<Completeness>;
  complete(code: string, cursor: number): Promise<Completions>;
  inspect(code: string, cursor: number): Promise<MimeBundle | undefined>;
  /** For a `comm_open` to `COMM_TARGET`. Its data, if any, is a first message. */
  openComm(commId: string, packet: Packet): Promise<void>;
  receiveComm(commId: string, packet: Packet): Promise<void>;
  closeComm(commId: string): Promise<void>;
  /** Stops worker threads and other processes. */
  dispose(): Promise<void>;
}
