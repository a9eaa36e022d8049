const MEGABYTE = 2 ** 20;
/** Blocks start on multiples of this many bytes. */
export const UNIT_BYTES = 1024;

const LOCK = 0;
const NEXT_UNIT = 1;
const LAST_TICKET = 2;
const LIMIT = 3;
const CAPACITY = 4;
const HEADER_BYTES = 64;
const LOCK_WAIT_MS = 200;

/** The memory for a cache that uses `start` bytes, and up to `most` once blocks are being decoded again. */
export function createBlockMemory(
  shared: boolean,
  start = 128 * MEGABYTE,
  most = (shared ? 1024 : 256) * MEGABYTE,
): ArrayBufferLike {
  // An even count keeps the blocks aligned for doubles.
  const units = Math.ceil(most / UNIT_BYTES / 2) * 2;
  // The system backs these pages only as they are written.
  const memory = new (shared ? SharedArrayBuffer : ArrayBuffer)(HEADER_BYTES + units * (4 + UNIT_BYTES));
  const header = new Int32Array(memory, 0, HEADER_BYTES / 4);
  header[LIMIT] = Math.min(units, Math.ceil(start / UNIT_BYTES));
  header[CAPACITY] = units;
  return memory;
}

/**
 * Decoded blocks of every raster, for every thread, in a ring that overwrites the oldest. Each stored block has a
 * ticket, kept beside its first unit and cancelled before any of it is overwritten. A raster's directory holds
 * the unit and ticket of each of its blocks. Readers take no lock: they read a cell, then see that the ticket stands.
 */
export class BlockCache {
  readonly tickets: Int32Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
  private readonly header: Int32Array;

  constructor(memory: ArrayBufferLike) {
    this.header = new Int32Array(memory, 0, HEADER_BYTES / 4);
    const units = this.header[CAPACITY];
    this.tickets = new Int32Array(memory, HEADER_BYTES, units);
    this.singles = new Float32Array(memory, HEADER_BYTES + units * 4);
    this.doubles = new Float64Array(memory, HEADER_BYTES + units * 4);
  }

  /** False if a thread was stopped while storing, which leaves the cache locked for good. */
  isUsable(): boolean {
    if (!this.lock()) return false;
    this.unlock();
    return true;
  }

  /** Keeps this thread's reads before it from being mixed with those after. */
  fence(): void {
    Atomics.or(this.header, CAPACITY, 0);
  }

  /** Stores a block if it can. */
  store(directory: Int32Array, block: number, cells: Float32Array | Float64Array): void {
    const { header, tickets } = this;
    const units = Math.ceil(cells.byteLength / UNIT_BYTES);
    if (units > header[CAPACITY] || !this.lock()) return;
    const earlier = directory[block * 2 + 1];
    if (earlier === 0 || tickets[directory[block * 2]] !== earlier) {
      // Only a block that is needed again earns more room, so one pass over a huge raster stays small.
      const wanted = earlier === 0 ? Math.max(header[LIMIT], units) : header[LIMIT] + units * 2;
      header[LIMIT] = Math.min(header[CAPACITY], wanted);
      const start = header[NEXT_UNIT] + units <= header[LIMIT] ? header[NEXT_UNIT] : 0;
      for (let unit = start; unit < start + units; unit++)
        if (tickets[unit] !== 0) Atomics.store(tickets, unit, 0);
      (cells instanceof Float32Array ? this.singles : this.doubles).set(
        cells,
        (start * UNIT_BYTES) / cells.BYTES_PER_ELEMENT,
      );
      const ticket = (header[LAST_TICKET] = (header[LAST_TICKET] % 0x3fffffff) + 1);
      header[NEXT_UNIT] = start + units;
      Atomics.store(tickets, start, ticket);
      Atomics.store(directory, block * 2, start);
      Atomics.store(directory, block * 2 + 1, ticket);
    }
    this.unlock();
  }

  private lock(): boolean {
    // Unshared memory is never found locked, so it is never waited on.
    while (Atomics.compareExchange(this.header, LOCK, 0, 1) !== 0) {
      if (Atomics.wait(this.header, LOCK, 1, LOCK_WAIT_MS) === 'timed-out') return false;
    }
    return true;
  }

  private unlock(): void {
    Atomics.store(this.header, LOCK, 0);
    Atomics.notify(this.header, LOCK);
  }
}
