import type { Module } from 'h5wasm';
import { LaharError, Signal } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { lazy } from '../../protocol/pending.ts';
import { viewOf } from '../common/bytes.ts';
import { Damage } from '../common/damage.ts';
import { numbersOf } from '../grids/numbers.ts';

/** The parts of Emscripten's file system that are used here. */
interface Stream {
  stream_ops: {
    read?(stream: Stream, heap: Int8Array, at: number, length: number, position: number): number;
    write?(stream: Stream, heap: Int8Array, at: number, length: number): number;
  };
}

interface VirtualFiles {
  create(path: string): Stream & { usedBytes: number };
  getStream(descriptor: number): Stream;
  unlink(path: string): void;
}

const STANDARD_ERROR = 2;
const GLOBAL_HEAP = new TextEncoder().encode('GCOL\x01\0\0\0');
const HEAP_HEADER = 16;

/** The library goes round for ever on a heap that holds a free space of no size. */
function checkGlobalHeap(file: ReadableFile, position: number): void {
  const [, size] = numbersOf(file.read(position, HEAP_HEADER), 'uint64', true);
  if (!(position + size <= file.size)) return;
  const heap = file.read(position, size);
  const view = viewOf(heap);
  for (let at = HEAP_HEADER; at + HEAP_HEADER <= size;) {
    const length = view.getUint32(at + 8, true);
    const step = view.getUint16(at, true) === 0 ? length : HEAP_HEADER + Math.ceil(length / 8) * 8;
    if (step === 0 || at + step > size)
      throw new Damage(`its heap of texts and lists at byte ${position} is damaged`);
    at += step;
  }
}

/** The HDF5 C library, compiled to WebAssembly. Each thread has its own, and so its own selections. */
export class Hdf5Library {
  readonly module: typeof Module;
  private readonly files: VirtualFiles;
  /** What the library has printed. It reports some failures in no other way. */
  private printed = '';
  private readFailure: unknown;
  private opened = 0;

  constructor(module: typeof Module) {
    this.module = module;
    this.files = module.FS as unknown as VirtualFiles;
    this.files.getStream(STANDARD_ERROR).stream_ops = {
      write: (_, heap, at, length) => {
        this.printed += new TextDecoder().decode(heap.subarray(at, at + length));
        return length;
      },
    };
  }

  /** Opens a virtual file whose reads go to the host, so that only the bytes in use are ever in memory. */
  open(current: () => ReadableFile): { id: bigint; close: () => void } {
    const path = `/file-${this.opened++}`;
    const node = this.files.create(path);
    node.usedBytes = current().size;
    node.stream_ops = {
      ...node.stream_ops,
      read: (_, heap, at, length, position) => {
        try {
          const bytes = current().read(position, length, new Uint8Array(heap.buffer, at, length));
          if (GLOBAL_HEAP.every((byte, i) => bytes[i] === byte)) checkGlobalHeap(current(), position);
          return bytes.length;
        } catch (error) {
          this.readFailure = error;
          return 0;
        }
      },
    };
    try {
      const id = this.checked('', () => this.module.open(path, this.module.H5F_ACC_RDONLY, false, -1, -1));
      return { id, close: () => void this.module.close_file(id) };
    } finally {
      this.files.unlink(path);
    }
  }

  /** Runs library calls, and turns any failure into one error. `subject` starts its message. */
  checked<T>(subject: string, work: () => T): T {
    this.printed = '';
    this.readFailure = undefined;
    let cause: string | undefined;
    try {
      const result = work();
      if (this.printed === '' && !this.readFailure) return result;
    } catch (error) {
      const isOurs = error instanceof Damage || error instanceof LaharError || error instanceof Signal;
      if (isOurs && this.printed === '') throw error;
      cause = error instanceof Error ? error.message : String(error);
    }
    if (this.readFailure instanceof Error) throw this.readFailure;
    const sizes = /truncated file: eof = (\d+).*stored_eof = (\d+)/.exec(this.printed);
    if (sizes) throw Damage.cutShort('its data', Number(sizes[2]), Number(sizes[1]));
    // A diagnostic is a stack of causes, of which the innermost is the most exact.
    const stack = this.printed.split('HDF5-DIAG')[1] ?? '';
    cause = [...stack.matchAll(/#\d+: .* in \w+\(\): (.*)/g)].at(-1)?.[1] ?? cause ?? this.printed.trim();
    throw new Damage(`${subject || 'it'} is damaged (${cause})`);
  }

  /** Lends `size` zeroed bytes of the library's memory. */
  withMemory<T>(size: number, work: (pointer: number) => T): T {
    const pointer = size < 2 ** 30 ? this.module._malloc(Math.max(size, 1)) : 0;
    if (pointer === 0) throw new LaharError('limit', `Cannot read ${size} bytes of HDF5 data at once.`);
    try {
      this.module.HEAPU8.fill(0, pointer, pointer + size);
      return work(pointer);
    } finally {
      this.module._free(pointer);
    }
  }
}

export const hdf5Library = lazy(async () => new Hdf5Library(await (await import('h5wasm')).ready));
