import { watchCreation } from '../node/files.ts';
import { runCommandLine } from './program.ts';
import { messageStream, noteIfDraft } from './supervision.ts';

const err = messageStream();
watchCreation(noteIfDraft);

// A reader such as `head` may close the pipe early. That is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') err.write(`Cannot write to standard output: ${error.message}\n`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

process.exitCode = await runCommandLine(process.argv.slice(2), {
  directory: process.cwd(),
  out: process.stdout,
  err,
});
