import type { FileSystem } from '../protocol/host.ts';

/** The files that some result came from, as they were then. A missing file counts too: it may appear. */
export class FileWatch {
  private readonly files: FileSystem;
  private readonly stamps = new Map<string, string | undefined>();

  constructor(files: FileSystem) {
    this.files = files;
  }

  readonly add = (path: string): void => {
    if (!this.stamps.has(path)) this.stamps.set(path, this.files.status(path)?.stamp);
  };

  get paths(): string[] {
    return [...this.stamps.keys()];
  }

  get hasChanged(): boolean {
    for (const [path, stamp] of this.stamps) if (this.files.status(path)?.stamp !== stamp) return true;
    return false;
  }
}
