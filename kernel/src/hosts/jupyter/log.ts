import { formatProblem } from '../../protocol/format-problem.ts';
import { toProblem } from '../../protocol/errors.ts';

/** Writes to the kernel's standard error, which Jupyter shows in its own log. */
export function log(text: string): void {
  process.stderr.write(`[lahar] ${text}\n`);
}

export function logError(error: unknown): void {
  log(formatProblem(toProblem(error)));
}
