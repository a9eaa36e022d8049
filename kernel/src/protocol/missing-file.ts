import type { FileSystem } from './host.ts';
import { directoryOf, fileNameOf } from './paths.ts';
import { didYouMean, nearestName } from './suggest.ts';

/** The path that exists and whose every name is that of `path`, or near it. */
function nearestPath(path: string, files: FileSystem): string | undefined {
  if (files.status(path)) return path;
  const folder = directoryOf(path) === path ? undefined : nearestPath(directoryOf(path), files);
  if (folder === undefined) return undefined;
  const [wanted, names] = [fileNameOf(path), files.list(folder)];
  const name = names.includes(wanted) ? wanted : nearestName(wanted, names);
  return name === undefined ? undefined : files.resolve(folder, name);
}

/** A hint for a path that does not exist, whether the slip is in the file's name or in a folder's. */
export function missingFileHint(path: string, files: FileSystem): string | undefined {
  const folder = directoryOf(path);
  const sibling = nearestName(fileNameOf(folder), files.list(directoryOf(folder)));
  const beside = sibling && files.resolve(directoryOf(folder), `${sibling}/${fileNameOf(path)}`);
  if (beside && files.status(beside)) return `Did you mean '${files.display(beside)}'?`;
  if (files.status(folder)) return didYouMean(fileNameOf(path), files.list(folder));
  const nearest = nearestPath(path, files);
  if (nearest !== undefined) return `Did you mean '${files.display(nearest)}'?`;
  const other = nearestPath(folder, files);
  return `There is no folder '${files.display(folder)}'${other ? `, but there is '${files.display(other)}'` : ''}.`;
}
