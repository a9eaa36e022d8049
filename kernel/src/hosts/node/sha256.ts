import { type Digest, withOpenFile } from '../../protocol/host.ts';
import { nodeFiles } from './files.ts';

/** Small enough to stay in the processor's cache between being read and being hashed. */
const CHUNK_BYTES = 2 ** 18;

export function digestOfFile(path: string): Digest {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  return withOpenFile(nodeFiles, path, (file) => {
    const chunk = new Uint8Array(Math.min(CHUNK_BYTES, file.size));
    for (let at = 0; at < file.size; at += CHUNK_BYTES) hash.update(file.read(at, CHUNK_BYTES, chunk));
    return { size: file.size, sha256: hash.digest('hex') };
  });
}
