import { inflateSync, unzlibSync } from 'fflate';
import { DISPLAY_FUNCTIONS } from '../../display/index.ts';
import type { Archive, Result } from '../../engine/cache.ts';
import type { WorkspaceOptions } from '../../project/workspace.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { FileStatus, Host, ReadableFile, Wrapping } from '../../protocol/host.ts';
import { lazy } from '../../protocol/pending.ts';
import { displayPagePath, NOTEBOOK_FOLDER, resolvePagePath } from './page-paths.ts';

/** What a page has in place of its author's files. */
export interface Held {
  readonly statuses: FileStatus;
  /** What checking asked of files, by `answerKey`. */
  readonly answers: { readonly value: unknown };
  readonly results: Result;
  /** Rasters that are sampled while the reader moves a control or a map. */
  readonly rasters: Uint8Array;
}

export type Holdings = { readonly [Kind in keyof Held]: Map<string, Held[Kind]> };
export type Lookup = <Kind extends keyof Held>(kind: Kind, key: string) => Held[Kind] | undefined;

export interface PageSettings {
  readonly seed?: number;
  /** As a session takes it. */
  readonly project?: string;
  /** The ids of the controls that cannot move. */
  readonly frozen: readonly string[];
}

export interface PageData extends PageSettings {
  /** Packed apart, since unpacking a result may need a host that has the rest. */
  readonly results: Uint8Array;
  readonly files: Omit<Holdings, 'results'>;
}

const CACHE_BYTES = 2 ** 29;

export function answerKey(path: string, question: string): string {
  return `${question} ${path}`;
}

export function notOpened(path: string): LaharError {
  return new LaharError('file', `'${displayPagePath(path)}' was not in use when this page was made.`);
}

export function notHeld(path: string): LaharError {
  return new LaharError('file', `This needs more of '${displayPagePath(path)}' than this page holds.`);
}

function readOnly(): never {
  throw new LaharError('file', 'An exported page cannot write files.');
}

function readable(bytes: Uint8Array): ReadableFile {
  return {
    size: bytes.length,
    read(offset, length, target) {
      const part = bytes.subarray(offset, offset + length);
      target?.set(part);
      return target ? target.subarray(0, part.length) : part.slice();
    },
    close: () => undefined,
  };
}

/** Only rasters are read in a page, and they use no other wrapping than these two. */
const zstd = lazy(() => import('fzstd'));

function inflate(data: Uint8Array, wrapping: Wrapping, maxBytes: number): Uint8Array {
  const unpackZstd = wrapping === 'zstd' && zstd().decompress;
  try {
    if (unpackZstd) return unpackZstd(data);
    return (wrapping === 'raw' ? inflateSync : unzlibSync)(data, { out: new Uint8Array(maxBytes) });
  } catch (error) {
    throw new LaharError('file', `Compressed data is damaged: ${(error as Error).message}.`);
  }
}

/** A machine with one thread, no Python, and no files but what `lookUp` finds. */
export function pageHost(lookUp: Lookup): Host {
  return {
    sharedMemory: false,
    files: {
      resolve: resolvePagePath,
      display: displayPagePath,
      status: (path) => lookUp('statuses', path),
      list: () => [],
      open(path) {
        const bytes = lookUp('rasters', path);
        if (!bytes) throw notHeld(path);
        return readable(bytes);
      },
      create: readOnly,
      rename: readOnly,
      remove: readOnly,
    },
    answer<T>(path: string, question: string, find: () => T): T {
      const found = lookUp('answers', answerKey(path, question));
      if (found) return found.value as T;
      // Another band or slice of a raster that the page holds.
      if (lookUp('rasters', path)) return find();
      throw notOpened(path);
    },
    openDatabase(path) {
      throw notHeld(path);
    },
    inflate,
  };
}

export function pageOptions(host: Host, archive: Archive, seed: number | undefined): WorkspaceOptions {
  return {
    host,
    archive,
    seed,
    directory: NOTEBOOK_FOLDER,
    cacheBytes: CACHE_BYTES,
    functions: DISPLAY_FUNCTIONS,
  };
}
