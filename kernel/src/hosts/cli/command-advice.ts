import { extensionOf } from '../../protocol/paths.ts';

/** A hint that names the command for a notebook, a pipeline file or a model. */
export function howToRun(target: string): string {
  const extension = extensionOf(target);
  const word = /^[\w./\\:-]+$/.test(target) ? target : `"${target}"`;
  if (extension === '.ipynb') return `To run a notebook: lahar notebook run ${word}`;
  if (extension === '.ini') return `To list a project's models: lahar model list --project ${word}`;
  return extension
    ? `To run a pipeline file: lahar pipeline eval ${word}`
    : `To run a model: lahar model run ${word}`;
}

/** For words that are no command, such as `run pipeline.txt`, `model eval flood` or `tour.ipynb`. */
export function unknownCommandHint(words: readonly string[]): string | undefined {
  const verb = words.findIndex((word) => /^(run|eval|evaluate|exec|execute)$/.test(word));
  if (verb < 0) return extensionOf(words[0] ?? '') ? howToRun(words[0]) : undefined;
  const target = words.at(verb + 1);
  return target === undefined || target.startsWith('-') || /[(>]/.test(target)
    ? 'The commands that run things are lahar pipeline eval, lahar model run and lahar notebook run.'
    : howToRun(target);
}
