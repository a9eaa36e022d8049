import { trimmed, withRoom } from '../../columns/arrays.ts';
import type { TextColumn } from '../../columns/column.ts';
import { isAscii, utf8, viewOf } from '../common/bytes.ts';
import { Cells } from './cells.ts';

const MIXER = 0x9e3779b1 | 0;
/** Past this many distinct entries, text that hardly repeats is no longer worth looking up. */
const DICTIONARY_TRIAL = 4096;
/** Distinct entries may share a slot, so a search that runs this long gives up and stores a repeat. */
const MAX_PROBES = 32;

/**
 * Text dictionary-coded by its bytes. Distinct values are packed into one pool and decoded at the end, so no string
 * is made for a repeat, and an ASCII column is decoded in one call.
 */
export class TextCells extends Cells {
  private readonly decode: (bytes: Uint8Array) => string;
  private codes: Int32Array;
  private pool: Uint8Array = new Uint8Array(1024);
  private poolView = viewOf(this.pool);
  /** Entry `i` lies from `offsets[i]` up to `offsets[i + 1]`. */
  private offsets = new Int32Array(65);
  private hashes = new Int32Array(64);
  /** One more than the entry in each slot, or 0. */
  private slots: Int32Array | undefined = new Int32Array(256);
  private entries = 0;

  constructor(capacity: number, decode: (bytes: Uint8Array) => string) {
    super(capacity);
    this.decode = decode;
    this.codes = new Int32Array(capacity);
  }

  set(row: number, source: DataView, start: number, end: number): void {
    const { slots } = this;
    let hash = end - start;
    if (slots !== undefined) {
      let at = start;
      for (; at + 4 <= end; at += 4)
        hash = Math.imul(hash ^ source.getInt32(at, true), MIXER) ^ (hash >>> 15);
      for (; at < end; at++) hash = (hash << 8) ^ (hash >>> 24) ^ source.getUint8(at);
      hash = Math.imul(hash ^ (hash >>> 16), MIXER) >>> 8;
      for (let probe = 0; probe < MAX_PROBES; probe++) {
        const entry = slots[(hash + probe) & (slots.length - 1)] - 1;
        if (entry < 0) break;
        if (this.hashes[entry] === hash && this.holds(entry, source, start, end)) {
          this.codes[row] = entry;
          return;
        }
      }
    }
    this.codes[row] = this.add(row, hash, source, start, end);
  }

  /** For a column whose `decode` reads UTF-8. */
  setText(row: number, text: string): void {
    const bytes = utf8.encode(text);
    this.set(row, viewOf(bytes), 0, bytes.length);
  }

  override grow(capacity: number): void {
    super.grow(capacity);
    this.codes = withRoom(this.codes, capacity);
  }

  finish(length: number): TextColumn {
    const { offsets, entries } = this;
    const pool = this.pool.subarray(0, offsets[entries]);
    const whole = isAscii(pool, this.poolView) ? this.decode(pool) : undefined;
    const dictionary = entries > 0 ? new Array<string>(entries) : [''];
    for (let entry = 0; entry < entries; entry++) {
      const from = offsets[entry];
      const to = offsets[entry + 1];
      dictionary[entry] = whole === undefined ? this.decode(pool.subarray(from, to)) : whole.slice(from, to);
    }
    const codes = trimmed(this.codes, length);
    return { kind: 'text', length, valid: this.validity(length), codes, dictionary };
  }

  private holds(entry: number, source: DataView, start: number, end: number): boolean {
    const { poolView } = this;
    let known = this.offsets[entry];
    if (this.offsets[entry + 1] - known !== end - start) return false;
    let at = start;
    for (; at + 4 <= end; at += 4, known += 4) {
      if (source.getInt32(at, true) !== poolView.getInt32(known, true)) return false;
    }
    for (; at < end; at++, known++) if (source.getUint8(at) !== poolView.getUint8(known)) return false;
    return true;
  }

  private add(row: number, hash: number, source: DataView, start: number, end: number): number {
    const entry = this.entries++;
    if (entry === this.hashes.length) {
      this.hashes = withRoom(this.hashes, entry + 1);
      this.offsets = withRoom(this.offsets, this.hashes.length + 1);
    }
    let to = this.offsets[entry];
    if (to + end - start > this.pool.length) {
      this.pool = withRoom(this.pool, to + end - start);
      this.poolView = viewOf(this.pool);
    }
    const { pool } = this;
    for (let at = start; at < end; at++) pool[to++] = source.getUint8(at);
    this.offsets[entry + 1] = to;
    this.hashes[entry] = hash;
    if (entry === DICTIONARY_TRIAL && entry > row * 0.95) this.slots = undefined;
    if (this.slots === undefined) return entry;
    if (entry * 2 < this.slots.length) {
      place(this.slots, hash, entry);
    } else {
      this.slots = new Int32Array(this.slots.length * 4);
      for (let each = 0; each <= entry; each++) place(this.slots, this.hashes[each], each);
    }
    return entry;
  }
}

function place(slots: Int32Array, hash: number, entry: number): void {
  for (let probe = 0; probe < MAX_PROBES; probe++) {
    const slot = (hash + probe) & (slots.length - 1);
    if (slots[slot] === 0) {
      slots[slot] = entry + 1;
      return;
    }
  }
}
