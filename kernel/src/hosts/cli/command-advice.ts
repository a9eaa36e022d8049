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

/** For a parameter that is given without its `-p` or its `=`, and for source that the shell has split. */
export function excessWordsHint(args: readonly string[]): string | undefined {
  const isFlag = (word: string | undefined): boolean => word === '-p' || word === '--param';
  const split = args.some((word, at) => isFlag(args[at - 1]) && !/=./.test(word));
  if (split) return 'Write a parameter as one word, with no spaces around its =: -p rise=0.5';
  const bare = args.find((word, at) => /^\w+=\S+$/.test(word) && !isFlag(args[at - 1]));
  if (bare) return `Each parameter needs its own -p: -p ${bare}`;
  return args.some((word) => /^eval(uate)?$/.test(word))
    ? 'Put an expression, a pipeline or a path that holds spaces in quotes.'
    : undefined;
}
