import { Zip, ZipDeflate } from 'fflate';
import { codeCells } from '../../../project/ipynb.ts';
import { countText } from '../../../protocol/counts.ts';
import { LaharError } from '../../../protocol/errors.ts';
import { withOpenFile, type WritableFile } from '../../../protocol/host.ts';
import { directoryOf, fileNameOf, relativePath, withoutExtension } from '../../../protocol/paths.ts';
import { printable } from '../../../protocol/text-width.ts';
import { defaultSaving } from '../../../session/saves.ts';
import { filesBehind } from '../../../session/sources.ts';
import { nodeFiles as files } from '../../node/files.ts';
import type { Invocation } from '../invocation.ts';
import { openNotebook, type OpenNotebook } from '../notebook/open.ts';
import { requireSuccess, withNotebookRun } from '../notebook/runner.ts';
import { withScratchFolder } from '../scratch.ts';
import { refuseToReplace, targetFile, writeWhole } from '../whole-file.ts';

/** A plain zip's offsets have 32 bits, and its count of files 16. */
const MAX_BYTES = 4e9;
const MAX_FILES = 65_535;
const CHUNK_BYTES = 2 ** 20;

/** Only a run finds them all: a row may name a file. Its outputs are thrown away. */
function filesRead(
  { notebook, directory, project }: OpenNotebook,
  invocation: Invocation,
): Promise<{ paths: string[]; texts: string[] }> {
  return withScratchFolder((folder) => {
    const saving = { ...defaultSaving(directory, files), folder };
    return withNotebookRun(notebook, { directory, project, saving }, invocation, (finished) => {
      requireSuccess(finished);
      const { program } = finished.session;
      const settings = [...program.baseProject().definitions.values()].flatMap(({ entries }) => entries);
      return {
        paths: filesBehind(program.cells, program).filter(
          (path) => files.status(path)?.isDirectory === false,
        ),
        texts: [...codeCells(notebook).map(({ source }) => source), ...settings.map(({ text }) => text)],
      };
    });
  });
}

/** The innermost folder that holds them all, so that `../data` still leads where it did. */
function commonFolder(paths: readonly string[]): string {
  let folder = directoryOf(paths[0]);
  const isOutside = (path: string): boolean => relativePath(folder, path).startsWith('../');
  while (paths.some(isOutside)) folder = directoryOf(folder);
  return folder;
}

function writeZip(target: WritableFile, entries: ReadonlyMap<string, string>): void {
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    target.write(bytes);
  });
  for (const [name, path] of entries) {
    const entry = new ZipDeflate(name);
    zip.add(entry);
    withOpenFile(files, path, (file) => {
      for (let at = 0; at === 0 || at < file.size; at += CHUNK_BYTES)
        entry.push(file.read(at, CHUNK_BYTES), at + CHUNK_BYTES >= file.size);
    });
  }
  zip.end();
}

export async function bundle(invocation: Invocation, file: string): Promise<void> {
  const { terminal, flags } = invocation;
  const opened = openNotebook(file, invocation);
  const stem = withoutExtension(fileNameOf(opened.path));
  const target = targetFile(flags.output ?? `${stem}.zip`, invocation);
  const read = await filesRead(opened, invocation);
  const paths = [...new Set([opened.path, ...read.paths.sort()])];
  refuseToReplace(target, paths, 'zip');
  const sizeOf = (path: string): number => files.status(path)?.size ?? 0;
  if (paths.length > MAX_FILES || paths.reduce((sum, path) => sum + sizeOf(path), 0) > MAX_BYTES)
    throw new LaharError(
      'limit',
      'A bundle holds at most 4 GB and 65,535 files, and this notebook reads more.',
    );
  const root = commonFolder(paths);
  // A file on another drive keeps its absolute path, which a zip cannot hold as it is.
  const entryName = (path: string): string =>
    `${stem}/${relativePath(root, path).replace(/^\/+|^(\w):(?=\/)/, '$1')}`;
  const entries = new Map(paths.map((path) => [entryName(path), path]));
  writeWhole(target, (zip) => writeZip(zip, entries));

  for (const path of paths.filter((each) => read.texts.some((text) => text.includes(each)))) {
    const message = `'${path}' is named by an absolute path, which will not lead to its copy in the bundle.`;
    terminal.warn({ message, hint: 'Give its path from the notebook instead.' });
  }
  if (opened.project !== undefined && opened.project !== files.resolve(opened.directory, 'project.ini'))
    terminal.warn({
      message: `The bundled notebook needs --project ${relativePath(opened.directory, opened.project)} to run.`,
    });
  const rows = [...entries].map(([name, path]) => [countText(sizeOf(path)), printable(name)]);
  terminal.table(rows, { header: ['bytes', 'file'], columns: [{ align: 'right' }, { overflow: 'wrap' }] });
  terminal.print(files.display(target));
}
