import { type Notebook, readNotebook } from '../../../project/ipynb.ts';
import { directoryOf } from '../../../protocol/paths.ts';
import { nodeFiles } from '../../node/files.ts';
import { namedProject, withContext } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import type { Invocation } from '../invocation.ts';
import { withOverrides } from './overrides.ts';

export interface OpenNotebook {
  readonly path: string;
  readonly notebook: Notebook;
  /** Its folder, where its relative paths start. */
  readonly directory: string;
  /** As `--project` names it. Without that, a notebook uses the `project.ini` beside it. */
  readonly project: string | undefined;
}

export function openNotebook(file: string, invocation: Invocation): OpenNotebook {
  const path = nodeFiles.resolve(invocation.directory, file);
  const project = invocation.flags.project === undefined ? undefined : namedProject(invocation);
  // A session only warns of a project that it cannot read, but one that was asked for must be there.
  if (project !== undefined) nodeFiles.open(project).close();
  return { path, notebook: readNotebook(path, nodeFiles), directory: directoryOf(path), project };
}

/** The notebook with the values of `-p` and `--parameters` in its source, and those values. */
export function withGivenValues(
  notebook: Notebook,
  invocation: Invocation,
): Promise<{ notebook: Notebook; parameters: Map<string, string> }> {
  return withContext({ ...invocation, flags: { ...invocation.flags, project: null } }, (context) => {
    const given = givenParameters(context);
    return {
      notebook: withOverrides(notebook, given, context.environment),
      parameters: new Map([...given].map(([name, { text }]) => [name, text.trim()])),
    };
  });
}
