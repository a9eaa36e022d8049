import type { PythonProcess } from './python.ts';

/** What the core needs from the machine. Every call but `Hasher.digest` is synchronous, and fails with a `LaharError` naming the file. */
export interface Host {
  readonly files: FileSystem;
  /** Whether `SharedArrayBuffer` may be used. */
  readonly sharedMemory: boolean;
  readonly memory?: MemoryGauge;
  /** Absent where Python cannot run, as in a page. */
  readonly python?: PythonProcess;
  /** Absent where no manifest is kept, as in a page. */
  readonly hasher?: Hasher;
  /** Present in an exported page, and while one is made: see `aboutFile`. */
  answer?<T>(path: string, question: string, find: () => T): T;
  openDatabase(path: string, mode: 'read' | 'create'): Database;
  /** Unpacks Deflate, Brotli or Zstandard data, failing beyond `maxBytes`. */
  inflate(data: Uint8Array, wrapping: Wrapping, maxBytes: number): Uint8Array;
}

/** What checking needs to know of a file, as plain data. An exported page holds the answer in place of the file. */
export function aboutFile<T>(host: Host, path: string, question: string, find: () => T): T {
  return host.answer ? host.answer(path, question, find) : find();
}

/** In bytes. */
export interface MemoryGauge {
  /** The most that a run may hold. */
  readonly limit: number;
  /** What the whole process holds now. */
  used(): number;
  /** What this thread may still put in lists and text. */
  heapFree(): number;
}

export interface Digest {
  readonly size: number;
  readonly sha256: string;
}

export interface Hasher {
  /** Says that `digest` will be asked for, so that the work can go on beside other work. */
  start(path: string): void;
  /** A file is not read again until its stamp changes. `poll` may throw to end the wait. */
  digest(path: string, poll: () => void): Promise<Digest>;
  digestNow(path: string): Digest;
}

export type Wrapping = 'zlib' | 'raw' | 'gzip' | 'brotli' | 'zstd';

export interface FileStatus {
  readonly size: number;
  readonly isDirectory: boolean;
  /** Changes whenever the content may have. */
  readonly stamp: string;
}

export interface FileSystem {
  /** The absolute form of `path`, which may be relative to `directory` and may use Windows backslashes. */
  resolve(directory: string, path: string): string;
  /** The path as messages show it: relative to the working folder where that is shorter. */
  display(path: string): string;
  status(path: string): FileStatus | undefined;
  /** The names in a folder; none if it is missing. */
  list(directory: string): string[];
  open(path: string): ReadableFile;
  /** Creates or empties a file, and makes its folders. */
  create(path: string): WritableFile;
  rename(from: string, to: string): void;
  /** Removes a file or a whole folder, if it exists. */
  remove(path: string): void;
}

export interface ReadableFile {
  readonly size: number;
  /** The bytes at `offset`, fewer at the end of the file. They are read into `target` if it is given. */
  read(offset: number, length: number, target?: Uint8Array): Uint8Array;
  close(): void;
}

export function withOpenFile<T>(files: FileSystem, path: string, use: (file: ReadableFile) => T): T {
  const file = files.open(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

export function readWhole(files: FileSystem, path: string): Uint8Array {
  return withOpenFile(files, path, (file) => file.read(0, file.size));
}

export interface WritableFile {
  /** Appends, or overwrites at `offset`. */
  write(bytes: Uint8Array, offset?: number): void;
  close(): void;
}

export type SqlValue = null | number | bigint | string | Uint8Array;

export interface Statement {
  /** Rows as arrays. Integers are numbers, or bigints where a number would not be exact. */
  all(...parameters: SqlValue[]): SqlValue[][];
  run(...parameters: SqlValue[]): void;
}

export interface Database {
  execute(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}
