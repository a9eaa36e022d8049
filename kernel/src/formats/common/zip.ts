import { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { extensionOf, fileNameOf } from '../../protocol/paths.ts';
import { decoderFor } from '../../protocol/text.ts';
import type { FormatContext } from '../format.ts';
import { badFile, CUT_SHORT_HINT, mislabelled } from './bad-file.ts';
import { viewOf } from './bytes.ts';
import { crc32 } from './crc32.ts';
import { withFile } from './files.ts';
import { MAX_UNPACKED_BYTES } from './unpacked.ts';

interface Entry {
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

const END_RECORD = 0x06054b50;
const DIRECTORY_RECORD = 0x02014b50;
const LOCAL_RECORD = 0x04034b50;
const ZIP64_LOCATOR = 0x07064b50;
const IN_ZIP64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

/** Reads members one at a time, without loading the archive. */
export class ZipArchive {
  private readonly path: string;
  private readonly context: FormatContext;
  private readonly entries = new Map<string, Entry>();

  /** `expected` says what the file should be: "an Excel workbook". */
  constructor(path: string, expected: string, context: FormatContext) {
    this.path = path;
    this.context = context;
    withFile(context, path, (file) => {
      const start = file.read(0, 256);
      if (start[0] !== 0x50 || start[1] !== 0x4b) throw mislabelled(context, path, expected, start);
      try {
        this.readDirectory(file);
      } catch (error) {
        throw error instanceof RangeError ? this.damaged('its list of contents is damaged') : error;
      }
    });
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  /** The names with an extension, less the hidden companion that macOS adds for each. */
  members(extension: string): string[] {
    return this.names.filter((name) => extensionOf(name) === extension && !fileNameOf(name).startsWith('._'));
  }

  unpack(name: string, limit = MAX_UNPACKED_BYTES): Uint8Array {
    const { context, path } = this;
    const entry = this.entries.get(name);
    if (!entry) throw this.damaged(`its part '${name}' is missing`);
    if (entry.isEncrypted) throw badFile(context, path, 'it is protected by a password', 'Unpack it first.');
    if (entry.method !== STORED && entry.method !== DEFLATED) {
      throw badFile(
        context,
        path,
        `'${name}' uses ZIP method ${entry.method}, not Deflate`,
        'Unpack it first.',
      );
    }
    if (entry.size > limit) {
      const cause = `'${name}' unpacks to ${entry.size} bytes, and the limit is ${limit}`;
      throw badFile(context, path, cause, 'Unpack it first, or save the data as CSV or GeoPackage.');
    }
    const packed = withFile(context, path, (file) => {
      const header = viewOf(file.read(Math.min(entry.offset, file.size), 30));
      if (header.byteLength < 30 || header.getUint32(0, true) !== LOCAL_RECORD) return new Uint8Array(0);
      const start = entry.offset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
      return file.read(start, entry.packedSize);
    });
    try {
      const bytes = entry.method === STORED ? packed : context.host.inflate(packed, 'raw', entry.size);
      if (bytes.length === entry.size && crc32(bytes) === entry.checksum) return bytes;
    } catch (error) {
      if (!(error instanceof LaharError)) throw error;
    }
    throw this.damaged(`its part '${name}' is damaged`);
  }

  private readDirectory(file: ReadableFile): void {
    const tailStart = Math.max(0, file.size - 66000);
    const tail = viewOf(file.read(tailStart, file.size - tailStart));
    let end = tail.byteLength - 22;
    while (end >= 0 && tail.getUint32(end, true) !== END_RECORD) end--;
    if (end < 0) throw this.damaged(`it ends at byte ${file.size}, before its list of contents`);
    let size = tail.getUint32(end + 12, true);
    let start = tail.getUint32(end + 16, true);
    if (end >= 20 && tail.getUint32(end - 20, true) === ZIP64_LOCATOR) {
      const record = viewOf(file.read(Math.min(file.size, Number(tail.getBigUint64(end - 12, true))), 56));
      size = Number(record.getBigUint64(40, true));
      start = Number(record.getBigUint64(48, true));
    }
    if (start + size > file.size) throw new RangeError();
    const bytes = file.read(start, size);
    const view = viewOf(bytes);
    for (let at = 0; at < size;) {
      if (view.getUint32(at, true) !== DIRECTORY_RECORD) throw new RangeError();
      const extraStart = at + 46 + view.getUint16(at + 28, true);
      const extraEnd = extraStart + view.getUint16(at + 30, true);
      let wide = extraStart;
      while (wide + 4 <= extraEnd && view.getUint16(wide, true) !== 1)
        wide += 4 + view.getUint16(wide + 2, true);
      const field = (offset: number): number => {
        const value = view.getUint32(at + offset, true);
        return value === IN_ZIP64 ? Number(view.getBigUint64((wide += 8) - 4, true)) : value;
      };
      const spelling = bytes.subarray(at + 46, extraStart);
      const name = decoderFor('utf-8')(spelling) ?? decoderFor('cp437')(spelling)!;
      // The order of the last three is that of their 64-bit forms.
      this.entries.set(name.replaceAll('\\', '/'), {
        isEncrypted: (view.getUint16(at + 8, true) & 1) !== 0,
        method: view.getUint16(at + 10, true),
        checksum: view.getUint32(at + 16, true),
        size: field(24),
        packedSize: field(20),
        offset: field(42),
      });
      at = extraEnd + view.getUint16(at + 32, true);
    }
  }

  private damaged(cause: string): LaharError {
    return badFile(this.context, this.path, cause, CUT_SHORT_HINT);
  }
}
