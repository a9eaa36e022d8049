import { fileURLToPath } from 'node:url';
import { LaharError } from '../../../protocol/errors.ts';
import { counted } from '../../../protocol/counts.ts';
import { readWhole } from '../../../protocol/host.ts';
import { lessonFolders } from '../../node/entries.ts';
import { nodeFiles as files } from '../../node/files.ts';
import { digestOfFile } from '../../node/sha256.ts';
import type { Invocation } from '../invocation.ts';
import { writeWhole } from '../whole-file.ts';

/** Relative paths. In a clone, running the lessons leaves outputs and checkpoints among them. */
function filesUnder(folder: string): string[] {
  return files
    .list(folder)
    .filter((name) => !/^(\.|output$|__pycache__$)/.test(name))
    .flatMap((name) => {
      const path = files.resolve(folder, name);
      return files.status(path)?.isDirectory ? filesUnder(path).map((inner) => `${name}/${inner}`) : name;
    });
}

export function copyLessons({ directory, terminal }: Invocation, named: string): void {
  const source = lessonFolders()
    .map((url) => fileURLToPath(url))
    .find((folder) => files.status(files.resolve(folder, 'tour.ipynb')));
  if (!source)
    throw new LaharError('file', 'This installation has no lessons.', {
      hint: 'They come with the wheel that pip installs.',
    });
  const target = files.resolve(directory, named);
  let copied = 0;
  for (const name of filesUnder(source)) {
    const [from, to] = [files.resolve(source, name), files.resolve(target, name)];
    const status = files.status(to);
    if (!status) {
      writeWhole(to, (file) => file.write(readWhole(files, from)));
      copied++;
    } else if (status.isDirectory || digestOfFile(to).sha256 !== digestOfFile(from).sha256) {
      terminal.print(`Kept your ${files.display(to)}, which differs from the original.`);
    }
  }
  terminal.print(
    `Copied ${counted(copied, 'file')} to ${files.display(target)}. Open tour.ipynb there with: jupyter lab`,
  );
}
