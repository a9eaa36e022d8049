import type { Page } from '../columns/column.ts';
import { LaharError } from '../protocol/errors.ts';
import type { FileSystem } from '../protocol/host.ts';
import { directoryOf, extensionOf, withoutExtension } from '../protocol/paths.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { geometryPath, type StructType } from '../types/types.ts';
import { cutToBytes, utf8 } from './common/bytes.ts';
import type { Format, FormatContext, FormatOptions, TableWriter } from './format.ts';
import { formatNamed, formatOfPath, FORMATS } from './registry.ts';
import { leavesOf } from './tabular/leaves.ts';

export interface OutputRequest {
  /** With or without an extension. It may come from data: it is always made a plain file name. */
  readonly name: string;
  readonly type: StructType;
  /** Named by the model. */
  readonly format?: string;
  /** For outputs that name none, as `--format` is. */
  readonly defaultFormat?: string;
  readonly options?: FormatOptions;
  /** Overrides the rule of the whole set for this output. */
  readonly replace?: boolean;
}

export interface Output {
  /** Where the main file will be after the commit. */
  readonly path: string;
  write(page: Page): void;
}

export interface WrittenOutput {
  /** As requested. */
  readonly name: string;
  readonly format: string;
  readonly path: string;
  /** The main file and its sidecars. */
  readonly files: readonly string[];
  readonly rows: number;
}

interface OpenOutput {
  readonly name: string;
  readonly format: Format;
  readonly fileName: string;
  readonly writer: TableWriter;
  readonly replace: boolean;
  rows: number;
}

const MAX_NAME_BYTES = 200;

/** Chooses the format and checks that it can hold the rows. Touches no file, so a checker can call it. */
export function outputFormat(request: OutputRequest): Format {
  const { name, type, options = {} } = request;
  const hasGeometry = geometryPath(type) !== undefined;
  const byExtension = formatOfPath(name);
  let format: Format;
  if (request.format !== undefined) {
    format = formatNamed(request.format);
  } else if (byExtension?.writer && byExtension.extensions[0] === extensionOf(name)) {
    format = byExtension;
  } else {
    format = formatNamed(request.defaultFormat ?? 'shapefile');
    if (format.needsGeometry && !hasGeometry) format = formatNamed('csv');
  }
  if (!format.writer) {
    const written = FORMATS.filter((each) => each.writer).map((each) => each.id);
    throw new LaharError('type', `The format '${format.id}' can be read but not written.`, {
      hint: `Formats that are written: ${written.join(', ')}.`,
    });
  }
  if (format.needsGeometry && !hasGeometry) {
    throw new LaharError('type', `Cannot write '${name}' as a ${format.id}: its rows have no geometry.`, {
      hint: "Keep a geometry attribute, or use the format 'csv'.",
    });
  }
  const known = FORMATS.flatMap((each) => Object.keys(each.writeOptions ?? {}));
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new LaharError('type', `There is no option '${unknown}' for writing.`, {
      hint: didYouMean(unknown, known, 'Options'),
    });
  }
  leavesOf(request);
  return format;
}

/** A name that is one visible file in its folder on every system. */
function plainFileName(name: string): string {
  const plain = cutToBytes(name, MAX_NAME_BYTES)
    .replace(/[\p{Cc}/\\:*?"<>|]/gu, '_')
    .replace(/^[. ]+|[. ]+$/g, '_');
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(plain) ? `_${plain}` : plain || 'output';
}

/**
 * The files of one run. They are written in a scratch folder inside the target, and `commit` moves them all into
 * place. After a failure, call `abort`: the folder is then as it was before.
 */
export class OutputSet {
  private readonly folder: string;
  private readonly replace: boolean;
  private readonly context: FormatContext;
  private readonly isInput: (path: string) => boolean;
  private readonly files: FileSystem;
  private readonly scratch: string;
  /** Folders that writing will make, innermost first. */
  private readonly newFolders: string[] = [];
  private readonly outputs: OpenOutput[] = [];

  /** `folder` is absolute. Without `replace`, an output whose file exists is an error. `isInput` tells the files that the run reads. */
  constructor(
    folder: string,
    replace: boolean,
    context: FormatContext,
    isInput: (path: string) => boolean = () => false,
  ) {
    this.isInput = isInput;
    this.folder = folder;
    this.replace = replace;
    this.context = context;
    this.files = context.host.files;
    this.scratch = this.files.resolve(folder, `.lahar-${Math.random().toString(36).slice(2)}`);
    for (let at = folder; !this.files.status(at) && at !== directoryOf(at); at = directoryOf(at)) {
      this.newFolders.push(at);
    }
  }

  /** May throw `Pending`, and has then changed nothing. */
  open(request: OutputRequest): Output {
    const format = outputFormat(request);
    const hasExtension = extensionOf(request.name) === format.extensions[0];
    const wanted = hasExtension ? withoutExtension(request.name) : request.name;
    const extension = hasExtension ? request.name.slice(wanted.length) : format.extensions[0];
    const plain = plainFileName(wanted);
    let stem = plain;
    for (let number = 2; this.isTaken(stem + extension); number++) stem = `${plain}-${number}`;
    const fileName = stem + extension;
    const replace = request.replace ?? this.replace;
    this.filesInTheWay({ fileName, format, replace });

    const { type, options = {} } = request;
    const path = this.inScratch('new', fileName);
    const writer = namingTargets(() => format.writer!()({ path, name: stem, type, options }, this.context));
    const output: OpenOutput = { name: request.name, format, fileName, writer, replace, rows: 0 };
    this.outputs.push(output);
    const misleads = !hasExtension && formatOfPath(request.name) !== undefined;
    if (stem !== wanted || misleads)
      this.context.warn(`The output '${request.name}' is written as '${fileName}'.`);
    return {
      path: this.inFolder(fileName),
      write: (page) => {
        namingTargets(() => writer.write(page));
        output.rows += page.length;
      },
    };
  }

  /** Adds a file that goes with the outputs, such as a manifest. It replaces any older one. */
  addText(fileName: string, text: string): void {
    namingTargets(() => {
      const file = this.files.create(this.inScratch('new', plainFileName(fileName)));
      try {
        file.write(utf8.encode(text));
      } finally {
        file.close();
      }
    });
  }

  /** Moves every file into place, or none. `describe` gets the outputs' finished files first, and may `addText`. */
  commit(describe?: (paths: readonly string[]) => void): WrittenOutput[] {
    try {
      for (const { writer } of this.outputs) namingTargets(() => writer.finish());
      this.context.poll();
      const listMade = (): string[] => this.files.list(this.files.resolve(this.scratch, 'new'));
      describe?.(
        this.outputs
          .flatMap((output) => partsOf(output, listMade()))
          .map((name) => this.inScratch('new', name)),
      );
      const made = listMade();
      const written = this.outputs.map((output) => ({
        name: output.name,
        format: output.format.id,
        path: this.inFolder(output.fileName),
        files: partsOf(output, made).map((name) => this.inFolder(name)),
        rows: output.rows,
      }));
      const old = new Set([...this.outputs.flatMap((output) => this.filesInTheWay(output)), ...made]);
      this.swap([...old], made);
      this.outputs.length = 0;
      this.files.remove(this.scratch);
      return written;
    } catch (error) {
      this.abort();
      throw error;
    }
  }

  /** Safe to call at any time, also after `commit`. */
  abort(): void {
    for (const { writer } of this.outputs.splice(0)) quietly(() => writer.abort());
    // An old file that could not be put back must outlive the scratch folder.
    const holdsOldFiles = this.files.list(this.files.resolve(this.scratch, 'old')).length > 0;
    quietly(() => this.files.remove(holdsOldFiles ? this.files.resolve(this.scratch, 'new') : this.scratch));
    for (const folder of this.newFolders) {
      if (this.files.status(folder)?.isDirectory && this.files.list(folder).length === 0) {
        quietly(() => this.files.remove(folder));
      }
    }
  }

  private swap(old: readonly string[], made: readonly string[]): void {
    const existing = old.filter((name) => this.isFile(name));
    // One rename over one file is atomic as it stands.
    const setAside = old.length === 1 ? [] : existing;
    const moves = [
      ...setAside.map((name) => [this.inFolder(name), this.inScratch('old', name)]),
      ...made.map((name) => [this.inScratch('new', name), this.inFolder(name)]),
    ];
    let done = 0;
    try {
      for (; done < moves.length; done++) {
        namingTargets(() => this.files.rename(moves[done][0], moves[done][1]));
      }
    } catch (error) {
      for (const [from, to] of moves.slice(0, done).reverse()) quietly(() => this.files.rename(to, from));
      throw error;
    }
  }

  /** The old main file and its sidecars, which would mislead if they stayed beside a new one. */
  private filesInTheWay(output: Pick<OpenOutput, 'fileName' | 'format' | 'replace'>): string[] {
    const names = partsOf(output, this.files.list(this.folder));
    // Where letter case does not count, the file may be listed under another spelling.
    if (names.length === 0 && this.isFile(output.fileName)) names.push(output.fileName);
    const input = names.map((name) => this.inFolder(name)).find(this.isInput);
    if (input !== undefined) {
      const file = `'${this.files.display(input)}'`;
      // The usual advice, to pass --replace, would cost the user their data.
      if (!output.replace) {
        throw new LaharError('file', `${file} already exists, and this run reads it.`, {
          hint: 'Choose another name or output folder.',
        });
      }
      this.context.warn(`${file} is an input of this run, and an output replaces it.`);
    }
    if (output.replace || names.length === 0) return names;
    throw new LaharError('file', `'${this.files.display(this.inFolder(names[0]))}' already exists.`, {
      hint: 'Pass --replace to overwrite it, or choose another name or output folder.',
    });
  }

  private isFile(name: string): boolean {
    const status = this.files.status(this.inFolder(name));
    if (!status?.isDirectory) return status !== undefined;
    throw new LaharError(
      'file',
      `Cannot write '${this.files.display(this.inFolder(name))}': it is a folder.`,
    );
  }

  private isTaken(fileName: string): boolean {
    return this.outputs.some((output) => output.fileName.toLowerCase() === fileName.toLowerCase());
  }

  private inFolder(name: string): string {
    return this.files.resolve(this.folder, name);
  }

  private inScratch(part: 'new' | 'old', name: string): string {
    return this.files.resolve(this.scratch, `${part}/${name}`);
  }
}

/** Users know a file by its final path, so messages leave the scratch folder out. */
function namingTargets<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    const message = error.problem.message.replace(/\.lahar-\w+[/\\](new|old)[/\\]/g, '');
    throw LaharError.from({ ...error.problem, message });
  }
}

/** Those of `names` that make up one output, the main file first. */
function partsOf(
  { fileName, format }: Pick<OpenOutput, 'fileName' | 'format'>,
  names: readonly string[],
): string[] {
  const stem = withoutExtension(fileName);
  const isSidecar = (name: string): boolean =>
    name.startsWith(stem) && (format.sidecars ?? []).includes(name.slice(stem.length).toLowerCase());
  return [...names.filter((name) => name === fileName), ...names.filter(isSidecar)];
}

/** Cleaning up after one failure must not hide it behind another. */
function quietly(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
  }
}
