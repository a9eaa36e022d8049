/** The thread that owns a Python process and passes whole frames between it and a thread that blocks on them. */

import { spawn } from 'node:child_process';
import { type MessagePort, workerData } from 'node:worker_threads';
import { FRAME_PREFIX_BYTES } from '../../protocol/python.ts';

export interface BridgeSetup {
  /** Carries frames to the process, or null to kill it; and `BridgeEvent`s back. */
  readonly port: MessagePort;
  /** Counts the events. */
  readonly signal: Int32Array;
  readonly executable: string;
  readonly args: readonly string[];
}

export interface Ending {
  readonly started: boolean;
  readonly reason: string;
  readonly lastWords: string;
}

export type BridgeEvent = Uint8Array | string | Ending;

const GREETING = 'lahar-python-1\n';
const LAST_WORDS = 2000;
/** A process's own children can hold its pipes open after it has gone. */
const DRAIN_MS = 200;
const HAS_GROUPS = process.platform !== 'win32';

const { port, signal, executable, args } = workerData as BridgeSetup;
let started = false;
let lastWords = '';
let pending: Buffer = Buffer.alloc(0);
let frame: Uint8Array<ArrayBuffer> | undefined;
let filled = 0;

function report(event: BridgeEvent): void {
  port.postMessage(event, event instanceof Uint8Array ? [event.buffer as ArrayBuffer] : []);
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
}

function end(reason: string): void {
  report({ started, reason, lastWords: lastWords.trim() });
  process.exit();
}

function take(chunk: Buffer): void {
  pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
  if (!started) {
    // A wrapper script or a site module may print before the runner takes over the stream.
    const at = pending.indexOf(GREETING);
    started = at >= 0;
    pending = pending.subarray(started ? at + GREETING.length : -GREETING.length);
  }
  while (started && pending.length >= (frame ? 1 : FRAME_PREFIX_BYTES)) {
    frame ??= new Uint8Array(FRAME_PREFIX_BYTES + pending.readUInt32LE(0) + pending.readUInt32LE(4));
    const copied = pending.copy(frame, filled);
    pending = pending.subarray(copied);
    if ((filled += copied) < frame.length) return;
    report(frame);
    frame = undefined;
    filled = 0;
  }
}

function endedBy(code: number | null, killedBy: string | null): void {
  if (killedBy === 'SIGKILL') end('it was killed, perhaps for using too much memory');
  end(killedBy ? `it crashed with ${killedBy}` : `it exited with code ${code}`);
}

function tend(): void {
  // Figures are saved to files: there is no screen to show them on.
  const env = { ...process.env, MPLBACKEND: 'Agg' };
  const child = spawn(executable, args, { env, detached: HAS_GROUPS, windowsHide: true });
  child.on('error', (error: NodeJS.ErrnoException) =>
    end(error.code === 'ENOENT' ? 'there is no such program' : error.message),
  );
  child.on('close', endedBy);
  child.on('exit', (code, killedBy) => setTimeout(endedBy, DRAIN_MS, code, killedBy));
  // A failed write means that the process has gone, which is reported above.
  child.stdin.on('error', () => undefined);
  child.stdout.on('data', take);
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    lastWords = (lastWords + text).slice(-LAST_WORDS);
    if (started) report(text);
  });
  port.on('message', (message: Uint8Array | null) => {
    if (message) child.stdin.write(message);
    else if (child.pid && child.exitCode === null && !child.signalCode)
      process.kill(HAS_GROUPS ? -child.pid : child.pid, 'SIGKILL');
  });
}

// The other thread blocks and so cannot see this one's error event.
process.on('uncaughtException', (error) => end(error.message));
tend();
