import type { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { decoderFor, encodingHint, firstUndecodableLine } from '../../protocol/text.ts';
import { badFile, CUT_SHORT_HINT, excerpt } from '../common/bad-file.ts';
import { ReusedBuffer, utf8 } from '../common/bytes.ts';
import type { FormatContext } from '../format.ts';
import { CR, LF } from './cell-scanner.ts';

const chunkBuffer = new ReusedBuffer();
const searchBuffer = new ReusedBuffer();

/** No line or quoted cell may be longer, so that a file with no line breaks cannot fill the memory. */
export const MAX_RECORD_BYTES = 1 << 28;

/** A text file in any encoding, cut at line breaks and handed over as UTF-8. Offsets are those of the file. */
export class Lines {
  readonly file: ReadableFile;
  readonly path: string;
  readonly encoding: string;
  readonly context: FormatContext;
  /** Bytes in a code unit. */
  private readonly unit: number;

  constructor(file: ReadableFile, path: string, encoding: string, context: FormatContext) {
    this.file = file;
    this.path = path;
    this.encoding = encoding;
    this.context = context;
    this.unit = encoding.startsWith('utf-16') ? 2 : encoding.startsWith('utf-32') ? 4 : 1;
  }

  /** The first start of a line at or after `offset`, which is past the file's first character. */
  nextStart(offset: number): number {
    const { size } = this.file;
    if (offset >= size) return size;
    const from = offset - (offset % this.unit) - this.unit;
    const end = Math.min(size, from + MAX_RECORD_BYTES);
    const found = this.walk(from, end, () => true);
    if (found === undefined && end < size) throw this.problem(`line ${this.lineAt(offset)} is too long`);
    return found ?? size;
  }

  /** The start of the line that is `count` lines below the one at `from`. */
  skip(from: number, count: number): number {
    if (count === 0) return from;
    let seen = 0;
    return this.walk(from, this.file.size, () => ++seen === count) ?? this.file.size;
  }

  /** Reads the file up to `offset`, so it is for messages only. */
  lineAt(offset: number): number {
    let line = 1;
    this.walk(0, offset, () => ++line < 0);
    return line;
  }

  /** Whole lines as UTF-8, ending with a line break. Valid until the next call. UTF-8 input is not checked here. */
  load(from: number, to: number): Uint8Array {
    const target = chunkBuffer.take(to - from + 1);
    const raw = this.file.read(from, to - from, target);
    if (this.encoding === 'utf-8') {
      const last = raw.at(-1);
      target[raw.length] = LF;
      return last === LF || last === CR ? raw : target.subarray(0, raw.length + 1);
    }
    const text = decoderFor(this.encoding)(raw);
    if (text === undefined) throw this.undecodable(from, to);
    return utf8.encode(text.endsWith('\n') || text.endsWith('\r') ? text : `${text}\n`);
  }

  undecodable(from: number, to: number): LaharError {
    const name = this.encoding.toUpperCase();
    const line = this.lineAt(from);
    if (this.unit > 1)
      return this.problem(`from line ${line} on, it is not valid ${name} text`, CUT_SHORT_HINT);
    const bad = firstUndecodableLine(this.file.read(from, to - from), decoderFor(this.encoding));
    const shown = excerpt(new TextDecoder().decode(bad.near));
    return this.problem(`line ${line + bad.line - 1} is not ${name} text: ${shown}`, encodingHint(bad.near));
  }

  problem(cause: string, hint?: string): LaharError {
    return badFile(this.context, this.path, cause, hint);
  }

  /** Passes line breaks until `stops` says so, and returns the offset after that one. CR LF is one break. */
  private walk(from: number, to: number, stops: () => boolean): number | undefined {
    const { unit } = this;
    const lowByte = this.encoding.endsWith('be') ? unit - 1 : 0;
    for (let start = from, size = 4096; start < to; start += size, size = Math.min(size * 4, 1 << 20)) {
      this.context.poll();
      const bytes = searchBuffer.read(this.file, start, size + unit);
      const is = (at: number, code: number): boolean => {
        if (bytes[at + lowByte] !== code) return false;
        for (let byte = 0; byte < unit; byte++) if (byte !== lowByte && bytes[at + byte] !== 0) return false;
        return true;
      };
      const end = Math.min(size, to - start);
      for (let at = 0; at < end; at += unit) {
        if (bytes[at + lowByte] > CR) continue;
        if ((is(at, LF) || (is(at, CR) && !is(at + unit, LF))) && stops()) return start + at + unit;
      }
    }
    return undefined;
  }
}
