import { fileNameOf, relativePath, withoutExtension } from '../../../protocol/paths.ts';
import { printable } from '../../../protocol/text-width.ts';
import { NOTEBOOK_FOLDER, resolvePagePath } from '../../browser/page-paths.ts';
import { nodeFiles as files } from '../../node/files.ts';
import { AuthorHost } from '../export/author-host.ts';
import { Body } from '../export/body.ts';
import { pageOf, requirePageBundle } from '../export/html.ts';
import { PagePlanner } from '../export/plan.ts';
import { reportLines } from '../export/report.ts';
import type { Invocation } from '../invocation.ts';
import { openNotebook, withGivenValues } from '../notebook/open.ts';
import { refuseToReplace, targetFile, writeWhole } from '../whole-file.ts';

export async function exportPage(invocation: Invocation, file: string): Promise<void> {
  const { flags, terminal } = invocation;
  const { path, notebook: original, directory, project } = openNotebook(file, invocation);
  const target = targetFile(flags.html ?? `${withoutExtension(path)}.html`, invocation);
  refuseToReplace(target, [path], 'page');
  requirePageBundle();
  const { notebook } = await withGivenValues(original, invocation);
  const author = new AuthorHost(directory);
  const plan = await new PagePlanner(author, {
    seed: flags.randomSeed,
    project: project && resolvePagePath(NOTEBOOK_FOLDER, relativePath(directory, project)),
  }).plan(notebook);
  const body = new Body(notebook, plan, author);
  const page = pageOf(plan, body.html, withoutExtension(fileNameOf(path)));
  writeWhole(target, page.html);
  for (const line of reportLines(files.display(target), plan, body, page)) terminal.print(printable(line));
}
