// Runs every lesson in notebooks/, or those named, and saves it with its outputs.
import fs from 'node:fs';
import path from 'node:path';
import { runCommandLine } from '../kernel/src/hosts/cli/program.ts';
import { withScratchFolder } from '../kernel/src/hosts/cli/scratch.ts';
import { inRoot } from './support/paths.ts';

const FOLDER = inRoot('notebooks');
const named = process.argv.slice(2).map((name) => path.basename(name));
const lessons = named.length > 0 ? named : fs.readdirSync(FOLDER).filter((name) => name.endsWith('.ipynb'));

// They run in a copy, so that what they save is thrown away. Messages show paths from the working folder.
await withScratchFolder(async (copy) => {
  fs.cpSync(FOLDER, copy, { recursive: true, filter: (file) => file !== path.join(FOLDER, 'output') });
  process.chdir(copy);
  for (const lesson of lessons) {
    const surroundings = {
      directory: process.cwd(),
      out: { write: (): void => undefined },
      err: process.stderr,
    };
    const code = await runCommandLine(['notebook', 'run', lesson, '--save', lesson], surroundings);
    if (code === 0) fs.copyFileSync(lesson, path.join(FOLDER, lesson));
    else process.exitCode = code;
    console.log(`${lesson}: ${code === 0 ? `${Math.round(fs.statSync(lesson).size / 1000)} kB` : 'failed'}`);
  }
  process.chdir(FOLDER);
});
