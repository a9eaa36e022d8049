import { entryPath } from '../../project/locations.ts';
import type { Context } from './context.ts';

const PIPELINE_FILE = 'pipeline.txt';

/** Local time, as `2031-04-09T08_05_59`. */
function timestamp(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replaceAll(':', '_');
}

/** `output/NAME`, under the project's `output-base-location` if it has one. */
export function outputBase(name: string, { project, environment, directory }: Context): string {
  const { files } = environment.host;
  const stated = project.settings?.one('output-base-location');
  const base = stated ? entryPath(stated, environment) : files.resolve(directory, 'output');
  return files.resolve(base, name.replace(/[\p{Cc}/\\:*?"<>|]|^\.+$/gu, '_'));
}

/** `--output`, or else `output/NAME/TIMESTAMP`, numbered if another run has that second. */
export function outputFolder(name: string, context: Context): string {
  const { files } = context.environment.host;
  if (context.flags.output !== undefined) return files.resolve(context.directory, context.flags.output);
  const first = files.resolve(outputBase(name, context), timestamp());
  let folder = first;
  for (let count = 2; files.status(folder); count++) folder = `${first}-${count}`;
  return folder;
}

/** Where the filled-in pipeline goes. It must never overwrite a pipeline that someone wrote. */
export function pipelineFileName(folder: string, context: Context): string {
  const { flags, filesRead, directory, project, environment } = context;
  const { files } = environment.host;
  const path = files.resolve(folder, PIPELINE_FILE);
  const isSourceFolder = folder === directory || folder === project.directory || filesRead.has(path);
  const stem = isSourceFolder ? 'pipeline-as-run' : 'pipeline';
  let name = `${stem}.txt`;
  const isTaken = (): boolean => {
    const target = files.resolve(folder, name);
    return filesRead.has(target) || (!flags.replace && files.status(target) !== undefined);
  };
  for (let count = 2; isTaken(); count++) name = `${stem}-${count}.txt`;
  return name;
}
