import { FrameWriter, readFrame } from '../../../library/python/frames.ts';
import { type Database, type FileSystem, type Host, readWhole } from '../../../protocol/host.ts';
import type { PythonProcess } from '../../../protocol/python.ts';
import { answerKey, type Holdings, notHeld, notOpened } from '../../browser/host.ts';
import { displayPagePath, NOTEBOOK_FOLDER, resolvePagePath } from '../../browser/page-paths.ts';
import { createNodeHost } from '../../node/host.ts';

/** A larger raster is not put in a page. */
const MOST_RASTER_BYTES = 25e6;

/** The frame with one folder in place of another in its header. */
function relocated(frame: Uint8Array, from: string, to: string): Uint8Array<ArrayBuffer> {
  const { header, data } = readFrame<object>(frame);
  const writer = new FrameWriter();
  writer.add(data);
  const move = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replaceAll(from, () => to) : value;
  return writer.finish(JSON.parse(JSON.stringify(header), move) as object);
}

/** This machine, under the paths of a page. It notes what checking learns of files. */
export class AuthorHost implements Host {
  /** While controls are `moving`, no new file may be opened. In a `page`, only small rasters can be read as well. */
  mode: 'running' | 'moving' | 'page' = 'running';
  readonly sharedMemory = false;
  readonly answers: Holdings['answers'] = new Map();
  readonly files: FileSystem;
  private readonly machine = createNodeHost();
  private readonly folder: string;
  private readonly rasters = new Set<string>();
  readonly memory = this.machine.memory;
  readonly inflate = this.machine.inflate;

  constructor(folder: string) {
    this.folder = folder;
    const { files } = this.machine;
    this.files = {
      resolve: resolvePagePath,
      display: displayPagePath,
      // A real stamp holds times and an inode, and would make each export differ.
      status: (path) => {
        const status = files.status(this.real(path));
        return status && { ...status, stamp: String(status.size) };
      },
      list: (path) => files.list(this.real(path)),
      open: (path) => {
        if (this.mode === 'page' && !this.isEmbeddable(path)) throw notHeld(path);
        return files.open(this.real(path));
      },
      create: (path) => files.create(this.real(path)),
      rename: (from, to) => files.rename(this.real(from), this.real(to)),
      remove: (path) => files.remove(this.real(path)),
    };
  }

  get python(): PythonProcess | undefined {
    const { python } = this.machine;
    if (!python || this.mode === 'page') return undefined;
    const { folder } = this;
    return {
      get running() {
        return python.running;
      },
      send: (frame) => python.send(relocated(frame, NOTEBOOK_FOLDER, folder)),
      receive(timeoutMs) {
        const received = python.receive(timeoutMs);
        // Its warnings name files, and are kept with the results.
        return received instanceof Uint8Array && folder.length > 3
          ? relocated(received, folder, NOTEBOOK_FOLDER)
          : received;
      },
      stop: () => python.stop(),
    };
  }

  answer<T>(path: string, question: string, find: () => T): T {
    const key = answerKey(path, question);
    const known = this.answers.get(key);
    if (!known && this.mode !== 'running') {
      if (this.isEmbeddable(path)) return find();
      throw notOpened(path);
    }
    if (known && this.mode === 'page') return known.value as T;
    const value = find();
    this.answers.set(key, { value });
    if (/^(raster|dataset) /.test(question)) this.rasters.add(path);
    return value;
  }

  openDatabase(path: string, mode: 'read' | 'create'): Database {
    if (this.mode === 'page') throw notHeld(path);
    return this.machine.openDatabase(this.real(path), mode);
  }

  /** All of a raster that a page may hold. */
  raster(path: string): Uint8Array | undefined {
    return this.isEmbeddable(path) ? this.contentOf(path) : undefined;
  }

  contentOf(path: string): Uint8Array {
    return readWhole(this.machine.files, this.real(path));
  }

  /** A message without the notebook's real folder, which Python and the system may have put in it. */
  discreet(text: string): string {
    const inside = this.machine.files.resolve(this.folder, '_').slice(0, -1);
    return (inside.length > 3 ? text.replaceAll(inside, '') : text).replaceAll(`${NOTEBOOK_FOLDER}/`, '');
  }

  private isEmbeddable(path: string): boolean {
    return this.rasters.has(path) && (this.files.status(path)?.size ?? Infinity) <= MOST_RASTER_BYTES;
  }

  private real(path: string): string {
    return this.machine.files.resolve(this.folder, displayPagePath(path));
  }
}
