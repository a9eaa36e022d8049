import type { ReadableFile } from '../../protocol/host.ts';

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function memoryFile(bytes: Uint8Array): ReadableFile {
  return {
    size: bytes.length,
    read(offset, length, target) {
      const part = bytes.subarray(offset, offset + Math.max(0, length));
      if (!target) return part;
      target.set(part);
      return target.subarray(0, part.length);
    },
    close() {},
  };
}

const MAX_KEPT_BYTES = 1 << 24;

/** Memory that one thread reuses from partition to partition, so that reading leaves the collector little to do. */
export class ReusedBuffer {
  private bytes = new Uint8Array(0);

  /** At least `size` bytes, valid until the next call. */
  take(size: number): Uint8Array {
    if (size > MAX_KEPT_BYTES) return new Uint8Array(size);
    if (size > this.bytes.length) this.bytes = new Uint8Array(size + (size >> 2));
    return this.bytes;
  }

  read(file: ReadableFile, offset: number, length: number): Uint8Array {
    return file.read(offset, length, this.take(Math.max(0, Math.min(length, file.size - offset))));
  }
}

export const utf8 = new TextEncoder();

/** The longest start of `text` that takes at most `limit` bytes in UTF-8. */
export function cutToBytes(text: string, limit: number): string {
  if (text.length * 3 <= limit) return text;
  return text.slice(0, utf8.encodeInto(text, new Uint8Array(limit)).read);
}

export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

export function isAscii(bytes: Uint8Array, view = viewOf(bytes)): boolean {
  let at = 0;
  for (; at < (bytes.length & 3); at++) if (bytes[at] > 127) return false;
  for (; at < bytes.length; at += 4) if (view.getInt32(at, true) & 0x80808080) return false;
  return true;
}

/** There is no type for binary data, so it is read as hexadecimal text. */
export function hexText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
