import * as fs from 'node:fs';
import * as nodePath from 'node:path';
import { LaharError } from '../../protocol/errors.ts';
import type { FileStatus, FileSystem, ReadableFile, WritableFile } from '../../protocol/host.ts';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is a file, not a folder',
  EEXIST: 'a file is in the way',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EROFS: 'the disk is read-only',
  EMFILE: 'too many files are open',
  EBUSY: 'another program is using it',
  ENAMETOOLONG: 'its name is too long',
};

function display(path: string): string {
  const relative = nodePath.relative(process.cwd(), path);
  return relative !== '' && relative.length < path.length ? relative : path;
}

function attempt<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new LaharError('file', `Cannot ${verb} '${display(path)}': ${CAUSES[code] ?? message}.`);
  }
}

function status(path: string): FileStatus | undefined {
  try {
    const found = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!found) return undefined;
    const stamp = `${found.size}:${found.mtimeNs}:${found.ctimeNs}:${found.ino}`;
    return { size: Number(found.size), isDirectory: found.isDirectory(), stamp };
  } catch {
    return undefined;
  }
}

function list(directory: string): string[] {
  try {
    return fs.readdirSync(directory).sort();
  } catch {
    return [];
  }
}

/** Closing twice must not close a descriptor that has since been given to another file. */
function closer(descriptor: number): () => void {
  let isOpen = true;
  return () => {
    if (!isOpen) return;
    isOpen = false;
    fs.closeSync(descriptor);
  };
}

function open(path: string): ReadableFile {
  const descriptor = attempt('read', path, () => fs.openSync(path, 'r'));
  const found = fs.fstatSync(descriptor);
  const close = closer(descriptor);
  if (found.isDirectory()) {
    close();
    throw new LaharError('file', `Cannot read '${display(path)}': ${CAUSES.EISDIR}.`);
  }
  const read = (offset: number, length: number, target?: Uint8Array): Uint8Array => {
    const wanted = Math.max(0, Math.min(length, found.size - offset));
    const bytes = target ?? new Uint8Array(Buffer.allocUnsafeSlow(wanted).buffer);
    let done = 0;
    while (done < wanted) {
      const size = Math.min(wanted - done, 2 ** 30);
      const count = attempt('read', path, () => fs.readSync(descriptor, bytes, done, size, offset + done));
      if (count === 0) break;
      done += count;
    }
    return done === bytes.length ? bytes : bytes.subarray(0, done);
  };
  return { size: found.size, read, close };
}

let onCreate: ((path: string, firstNewFolder?: string) => void) | undefined;

/** Tells `listener` of each file that this thread is about to write. */
export function watchCreation(listener: typeof onCreate): void {
  onCreate = listener;
}

function create(path: string): WritableFile {
  const descriptor = attempt('write', path, () => {
    const firstNewFolder = fs.mkdirSync(nodePath.dirname(path), { recursive: true });
    onCreate?.(path, firstNewFolder);
    return fs.openSync(path, 'w');
  });
  const close = closer(descriptor);
  let end = 0;
  const write = (bytes: Uint8Array, offset = end): void => {
    for (let done = 0; done < bytes.length;) {
      done += attempt('write', path, () =>
        fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done),
      );
    }
    end = Math.max(end, offset + bytes.length);
  };
  return { write, close: () => attempt('write', path, close) };
}

export const nodeFiles: FileSystem = {
  resolve: (directory, path) => nodePath.resolve(directory, path.replaceAll('\\', '/')),
  display,
  status,
  list,
  open,
  create,
  rename: (from, to) =>
    attempt('write', to, () => {
      fs.mkdirSync(nodePath.dirname(to), { recursive: true });
      fs.renameSync(from, to);
    }),
  remove: (path) => attempt('remove', path, () => fs.rmSync(path, { recursive: true, force: true })),
};
