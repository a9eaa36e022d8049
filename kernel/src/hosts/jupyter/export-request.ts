import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { LaharError } from '../../protocol/errors.ts';
import { fileNameOf } from '../../protocol/paths.ts';
import type { Session } from '../../session/session.ts';
import { entryUrl } from '../node/entries.ts';
import { OUT_OF_MEMORY } from './evaluator-messages.ts';

const POLL_MS = 100;

/**
 * Exports a saved notebook in the kernel's folder, and gives the command's report. A process of its own runs it from
 * the top, so that the page owes nothing to the order in which this session's cells were run.
 */
export function exportRequest({ workspace, activity }: Session, body: unknown): Promise<string> {
  const name = (body as { notebook?: unknown } | null | undefined)?.notebook;
  if (typeof name !== 'string' || name !== fileNameOf(name))
    throw new LaharError('usage', "This request needs 'notebook' as the name of a file.");
  const args = [fileURLToPath(entryUrl('cli')), 'notebook', 'export', '--replace', '--', name];
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, args, { cwd: workspace.directory }, (error, report, message) => {
      clearInterval(watch);
      if (error?.signal === 'SIGABRT') reject(LaharError.from(OUT_OF_MEMORY));
      else if (error) reject(new LaharError('usage', message.trim() || 'The export was stopped.'));
      else resolve(report);
    });
    const watch = setInterval(() => activity.isInterrupted && child.kill(), POLL_MS);
  });
}
