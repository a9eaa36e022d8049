// This process's side of lahar/supervisor.py, which turns V8's report of a full heap into an error, and removes
// the files that were then unfinished.
import { fstatSync, writeFileSync } from 'node:fs';
import type { Stream } from './terminal.ts';

const DRAFT = /^.*[/\\]\.lahar-\w+(?=[/\\]|$)/s;
const messages = process.env.LAHAR_MESSAGES;
// A child has no such descriptor.
delete process.env.LAHAR_MESSAGES;

function writeTo(descriptor: number, text: string): void {
  try {
    writeFileSync(descriptor, text);
  } catch {
    // Its reader has gone, so there is nobody to tell.
  }
}

/** Where errors, warnings and progress go. */
export function messageStream(): Stream {
  if (messages === undefined) return process.stderr;
  const descriptor = Number(messages);
  const tty = fstatSync(descriptor).isCharacterDevice() ? process.getBuiltinModule('node:tty') : undefined;
  if (tty?.isatty(descriptor)) return new tty.WriteStream(descriptor);
  return { write: (text) => writeTo(descriptor, text) };
}

/** Asks that `scratch` be removed if this process dies, with the folders up to `firstNew` if they are then empty. */
export function noteScratch(scratch: string, firstNew = scratch): void {
  if (messages !== undefined) writeTo(2, `\0${scratch}\0${firstNew}\0`);
}

/** Outputs are written under a hidden name, and get their own once they are whole. */
export function noteIfDraft(path: string, firstNew?: string): void {
  const [draft] = DRAFT.exec(path) ?? [];
  if (draft !== undefined) noteScratch(draft, firstNew);
}
