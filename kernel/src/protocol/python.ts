/** A frame starts with two 32-bit lengths: its JSON header's, and that of the binary blocks after it. */
export const FRAME_PREFIX_BYTES = 8;

/** One thread's Python process. It starts with the first frame sent, and again after it has ended. */
export interface PythonProcess {
  readonly running: boolean;
  send(frame: Uint8Array<ArrayBuffer>): void;
  /**
   * Waits for a frame, or for text that the process wrote by some other way than `sys.stdout` and `sys.stderr`.
   * Undefined if neither came in time. Throws if the process could not start, or has died.
   */
  receive(timeoutMs: number): Uint8Array | string | undefined;
  /** Kills the process, if there is one. */
  stop(): void;
}
