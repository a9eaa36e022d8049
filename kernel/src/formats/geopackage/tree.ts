import type { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { ReusedBuffer, viewOf } from '../common/bytes.ts';

/** How a database file is cut into pages. */
export interface PageFormat {
  readonly pageBytes: number;
  /** What is left of a page after the bytes that extensions reserve. */
  readonly usableBytes: number;
}

/** The leaves of a table, listed through the pages just above them, which are far fewer. */
export interface LeafIndex {
  readonly root: number;
  /** Empty if the root is the only leaf. */
  readonly parents: readonly number[];
  /** The number of leaves before each parent, then their total. */
  readonly firstLeaves: readonly number[];
}

const INTERIOR_PAGE = 5;
const LEAF_PAGE = 13;
const MAX_DEPTH = 20;
/** Reading over a few pages of other tables costs less than another read. */
const MAX_GAP_PAGES = 8;
const MAX_RUN_BYTES = 1 << 20;

const runBuffer = new ReusedBuffer();
const recordBuffer = new ReusedBuffer();

/**
 * Walks the pages of one table as the SQLite file format lays them out. Asking SQLite for the rows costs an array
 * for each row and an allocation for each blob, several times the work of decoding them in place.
 */
export class TableTree {
  private readonly file: ReadableFile;
  private readonly format: PageFormat;
  private readonly damaged: (page: number) => LaharError;
  private readonly pageCount: number;

  constructor(file: ReadableFile, format: PageFormat, damaged: (page: number) => LaharError) {
    this.file = file;
    this.format = format;
    this.damaged = damaged;
    this.pageCount = Math.floor(file.size / format.pageBytes);
  }

  index(root: number): LeafIndex {
    let index: LeafIndex = { root, parents: [], firstLeaves: [0, 1] };
    let level = [root];
    for (let depth = 0; this.page(level[0])[0] === INTERIOR_PAGE; depth++) {
      const below: number[] = [];
      const firstLeaves = [0];
      for (const parent of level) {
        for (const child of this.children(parent)) below.push(child);
        if (depth > MAX_DEPTH || below.length > this.pageCount) throw this.damaged(parent);
        firstLeaves.push(below.length);
      }
      index = { root, parents: level, firstLeaves };
      level = below;
    }
    return index;
  }

  /** The page numbers of leaves `from` up to `to`. */
  leaves({ root, parents, firstLeaves }: LeafIndex, from: number, to: number): number[] {
    if (parents.length === 0) return [root];
    return parents.flatMap((parent, at) => {
      const first = firstLeaves[at];
      if (first >= to || firstLeaves[at + 1] <= from) return [];
      return this.children(parent).slice(Math.max(0, from - first), to - first);
    });
  }

  rowsOn(leaf: number): number {
    return viewOf(this.page(leaf)).getUint16(3);
  }

  /** Calls `visit` with the bytes of each row in order. It returns false if they are not a sound record. */
  visit(leaves: readonly number[], visit: (view: DataView, start: number, end: number) => boolean): void {
    const { pageBytes } = this.format;
    for (let from = 0, to = 1; from < leaves.length; from = to++) {
      const first = this.checked(leaves[from]);
      while (
        leaves[to] > leaves[to - 1] &&
        leaves[to] - leaves[to - 1] <= MAX_GAP_PAGES &&
        (leaves[to] - first) * pageBytes < MAX_RUN_BYTES
      ) {
        to++;
      }
      const pages = this.checked(leaves[to - 1]) - first + 1;
      const view = viewOf(runBuffer.read(this.file, (first - 1) * pageBytes, pages * pageBytes));
      for (let at = from; at < to; at++) {
        try {
          this.visitLeaf(view, (leaves[at] - first) * pageBytes, visit);
        } catch (error) {
          // A view refuses any read outside itself, which spares the loops most checks of their own.
          throw error instanceof RangeError ? this.damaged(leaves[at]) : error;
        }
      }
    }
  }

  private visitLeaf(view: DataView, page: number, visit: Parameters<TableTree['visit']>[1]): void {
    const { usableBytes } = this.format;
    if (view.getUint8(page) !== LEAF_PAGE) throw new RangeError();
    const rows = view.getUint16(page + 3);
    for (let row = 0; row < rows; row++) {
      let at = page + view.getUint16(page + 8 + row * 2);
      let size = 0;
      let byte: number;
      do size = size * 128 + ((byte = view.getUint8(at++)) & 127);
      while (byte > 127);
      // The row id follows, in at most nine bytes.
      for (let length = 1; view.getUint8(at++) > 127 && length < 9;) length++;
      if (size <= usableBytes - 35) {
        if (at + size > page + usableBytes || !visit(view, at, at + size)) throw new RangeError();
      } else if (!visit(this.withOverflow(view, at, size), 0, size)) {
        throw new RangeError();
      }
    }
  }

  /** Joins a long record, whose tail is on a chain of other pages. */
  private withOverflow(view: DataView, at: number, size: number): DataView {
    const { pageBytes, usableBytes } = this.format;
    if (size > this.file.size) throw new RangeError();
    const least = Math.floor(((usableBytes - 12) * 32) / 255) - 23;
    const remainder = least + ((size - least) % (usableBytes - 4));
    const local = remainder <= usableBytes - 35 ? remainder : least;
    let next = view.getUint32(at + local);
    const record = recordBuffer.take(size + pageBytes);
    record.set(new Uint8Array(view.buffer, view.byteOffset + at, local));
    for (let filled = local; filled < size; filled += usableBytes - 4) {
      const page = this.file.read((this.checked(next) - 1) * pageBytes, usableBytes, record.subarray(filled));
      next = viewOf(page).getUint32(0);
      page.copyWithin(0, 4);
    }
    return viewOf(record);
  }

  private children(parent: number): number[] {
    const bytes = this.page(parent);
    const view = viewOf(bytes);
    const count = view.getUint16(3);
    if (bytes[0] !== INTERIOR_PAGE || 12 + count * 2 > bytes.length) throw this.damaged(parent);
    const children = Array.from({ length: count }, (_, cell) => {
      const at = view.getUint16(12 + cell * 2);
      if (at + 4 > bytes.length) throw this.damaged(parent);
      return view.getUint32(at);
    });
    return [...children, view.getUint32(8)];
  }

  private page(number: number): Uint8Array {
    return this.file.read((this.checked(number) - 1) * this.format.pageBytes, this.format.pageBytes);
  }

  /** Page 1 holds the schema, and is never part of a table of features. */
  private checked(page: number): number {
    if (page < 2 || page > this.pageCount) throw this.damaged(page);
    return page;
  }
}
