import { LaharError } from '../../../protocol/errors.ts';

export const FEEDS_PYTHON = 'it feeds Python, which cannot run in a page';

export function tooMuchData(megabytes: number): LaharError {
  return new LaharError('limit', `This needs more than ${megabytes} MB of data in the page.`);
}

const OBSTACLES: readonly (readonly [RegExp, string])[] = [
  [/.*needs Python, which cannot run here.*/s, FEEDS_PYTHON],
  [/.*'(.+)' was not in use when this page was made.*/s, 'it chooses what to read from a file'],
  [/.*needs more of '(.+)' than this page holds.*/s, "each move reads '$1' again"],
  [/.*needs more than (\d+ MB) of data in the page.*/s, 'it needs more than $1 of data'],
];

/** Why a page cannot do something, if an error's message says so. */
export function obstacleIn(message: string): string | undefined {
  const found = OBSTACLES.find(([pattern]) => pattern.test(message));
  return found && message.replace(...found);
}
