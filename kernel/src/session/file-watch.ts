import type { FileSystem } from '../protocol/host.ts';

/** The files that some result came from, as they were then. A missing file counts too: it may appear. */
export class FileWatch {
  private readonly files: FileSystem;
  private readonly whole?: FileWatch;
  private readonly stamps = new Map<string, string | undefined>();

  constructor(files: FileSystem, whole?: FileWatch) {
    this.files = files;
    this.whole = whole;
  }

  /** A watch on some of these files. Whichever it is given or looks at, this one watches too. */
  branch(): FileWatch {
    return new FileWatch(this.files, this);
  }

  readonly add = (path: string): void => {
    this.whole?.add(path);
    if (!this.stamps.has(path)) this.stamps.set(path, this.files.status(path)?.stamp);
  };

  get paths(): string[] {
    return [...this.stamps.keys()];
  }

  hasChanged(): boolean {
    for (const [path, stamp] of this.stamps) {
      this.whole?.add(path);
      if (this.files.status(path)?.stamp !== stamp) return true;
    }
    return false;
  }

  clear(): void {
    this.stamps.clear();
  }
}
