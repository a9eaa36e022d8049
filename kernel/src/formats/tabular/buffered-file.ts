import type { WritableFile } from '../../protocol/host.ts';
import { utf8, viewOf } from '../common/bytes.ts';

const BUFFER_BYTES = 1 << 18;

/** Gathers many small records into few writes. */
export class BufferedFile {
  bytes = new Uint8Array(BUFFER_BYTES);
  view = viewOf(this.bytes);
  /** Bytes so far, written or not. */
  size = 0;
  private used = 0;
  private readonly file: WritableFile;

  constructor(file: WritableFile) {
    this.file = file;
  }

  /** Adds `length` bytes to the file, and returns their place in `bytes` and `view`, which it may replace. */
  reserve(length: number): number {
    if (this.used + length > this.bytes.length) this.flush();
    if (length > this.bytes.length) this.view = viewOf((this.bytes = new Uint8Array(length)));
    this.size += length;
    return (this.used += length) - length;
  }

  append(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** `header` overwrites the first bytes. */
  finish(header?: Uint8Array): void {
    this.flush();
    if (header) this.file.write(header, 0);
    this.close();
  }

  close(): void {
    this.file.close();
  }

  private flush(): void {
    this.file.write(this.bytes.subarray(0, this.used));
    this.used = 0;
  }
}

/** The same for text, which is written as UTF-8. */
export class TextFile {
  private readonly file: WritableFile;
  private unwritten = '';

  constructor(file: WritableFile) {
    this.file = file;
  }

  append(text: string): void {
    this.unwritten += text;
    if (this.unwritten.length > BUFFER_BYTES / 4) this.flush();
  }

  finish(): void {
    this.flush();
    this.close();
  }

  close(): void {
    this.file.close();
  }

  private flush(): void {
    this.file.write(utf8.encode(this.unwritten));
    this.unwritten = '';
  }
}
