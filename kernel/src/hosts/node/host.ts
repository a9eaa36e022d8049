import { LaharError } from '../../protocol/errors.ts';
import type { Host, Wrapping } from '../../protocol/host.ts';
import { nodeFiles } from './files.ts';
import { NodeHasher } from './hasher.ts';
import { NodePython } from './python.ts';
import { nodeMemory } from './memory.ts';
import { openDatabase } from './sqlite.ts';

function inflate(data: Uint8Array, wrapping: Wrapping, maxBytes: number): Uint8Array {
  const zlib = process.getBuiltinModule('node:zlib');
  const options = {
    maxOutputLength: Math.max(1, maxBytes),
    chunkSize: Math.min(Math.max(maxBytes + 1, 64), 1 << 22),
  };
  try {
    const unpack = {
      zlib: zlib.inflateSync,
      raw: zlib.inflateRawSync,
      gzip: zlib.gunzipSync,
      brotli: zlib.brotliDecompressSync,
      zstd: zlib.zstdDecompressSync,
    };
    return unpack[wrapping](data, options);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'ERR_BUFFER_TOO_LARGE' ? `it unpacks to more than ${maxBytes} bytes` : message;
    throw new LaharError('file', `Compressed data is damaged: ${cause}.`);
  }
}

/** Module state belongs to a thread, so each thread has one process. */
const python = new NodePython();

export function createNodeHost(): Host {
  return {
    files: nodeFiles,
    sharedMemory: true,
    memory: nodeMemory(),
    python,
    hasher: new NodeHasher(),
    openDatabase,
    inflate,
  };
}
