import { setImmediate } from 'node:timers/promises';
import { notebookText } from '../../../project/ipynb.ts';
import { LaharError } from '../../../protocol/errors.ts';
import { printable } from '../../../protocol/text-width.ts';
import { defaultSaving } from '../../../session/saves.ts';
import { nodeFiles as files } from '../../node/files.ts';
import type { Invocation } from '../invocation.ts';
import { openNotebook, withGivenValues } from '../notebook/open.ts';
import { requireSuccess, type RunnerOptions, withNotebookRun } from '../notebook/runner.ts';
import { requireFormatFlag } from '../run.ts';
import { isSameFile, targetFile, writeWhole } from '../whole-file.ts';

function changedMeanwhile(path: string): LaharError {
  return new LaharError(
    'file',
    `'${files.display(path)}' was changed while it ran, so it is not overwritten.`,
    {
      hint: 'Run it again, or give --save another name.',
    },
  );
}

export async function run(invocation: Invocation, file: string): Promise<void> {
  const { flags, terminal } = invocation;
  requireFormatFlag(invocation);
  const { path, notebook: original, directory, project } = openNotebook(file, invocation);
  const savesInPlace =
    flags.save !== undefined && isSameFile(files.resolve(invocation.directory, flags.save), path);
  const target = savesInPlace ? path : flags.save && targetFile(flags.save, invocation);
  const stamp = files.status(path)?.stamp;
  const { notebook, parameters } = await withGivenValues(original, invocation);
  const elsewhere =
    flags.output === undefined
      ? {}
      : { folder: files.resolve(invocation.directory, flags.output), replace: flags.replace ?? false };
  const interrupt = new Int32Array(1);
  const cancel = (): void => void interrupt.fill(1);
  const options: RunnerOptions = {
    interrupt,
    directory,
    project,
    saving: {
      ...defaultSaving(directory, files),
      ...elsewhere,
      defaultFormat: flags.format,
      parameters,
      // At any other time, Ctrl-C may end the process at once.
      async onWriting(isWriting) {
        // A signal that came during the writing is heard only once the event loop has gone round.
        if (!isWriting) await setImmediate().then(() => setImmediate());
        for (const signal of ['SIGINT', 'SIGTERM'] as const)
          process[isWriting ? 'once' : 'off'](signal, cancel);
      },
    },
    show(output) {
      const text = output.kind === 'stream' ? output.text.trimEnd() : (output.bundle['text/plain'] as string);
      const safe = text.split(/\r?\n/).map(printable).join('\n');
      if (output.kind === 'stream' && output.name === 'stderr') terminal.aside(`${safe}\n`);
      else terminal.print(`${safe}\n`);
    },
  };
  await withNotebookRun(notebook, options, invocation, (finished) => {
    // A copy with the error in it helps to find the fault, but the original's outputs are not given up for one.
    if (target && !(finished.problem && savesInPlace)) {
      if (savesInPlace && files.status(path)?.stamp !== stamp) throw changedMeanwhile(path);
      writeWhole(target, notebookText(finished.notebook));
      terminal.print(files.display(target));
    }
    requireSuccess(finished);
  });
}
