import { countText } from '../protocol/counts.ts';
import type { Notices } from './spec.ts';

/** A warning made from each row's data would otherwise be without end. */
const MAX_WARNINGS = 50;
const MAX_PRINTED = 1 << 20;

export function noNotices(): Notices {
  return { warnings: new Set(), tallies: new Map(), suspicions: new Map(), files: new Set(), printed: '' };
}

export function addWarning(notices: Notices, message: string): void {
  notices.warnings.add(
    notices.warnings.size < MAX_WARNINGS ? message : 'There were more warnings than these.',
  );
}

export function addTally(notices: Notices, what: string, amount: number): void {
  notices.tallies.set(what, (notices.tallies.get(what) ?? 0) + amount);
}

export function addSuspicion(notices: Notices, message: string, holds: boolean): void {
  notices.suspicions.set(message, holds && notices.suspicions.get(message) !== false);
}

export function addPrinted(notices: Notices, text: string): void {
  if (notices.printed.length < MAX_PRINTED) notices.printed += text;
}

/** Turns the tallies into warnings, once all the rows that they count have been seen. */
export function closeTallies(notices: Notices): void {
  for (const [message, holds] of notices.suspicions) if (holds) addWarning(notices, message);
  notices.suspicions.clear();
  for (const [what, amount] of notices.tallies) {
    if (amount !== 0) addWarning(notices, `${countText(amount)} ${what}`);
  }
  notices.tallies.clear();
}

export function mergeNotices(target: Notices, source: Notices): void {
  for (const message of source.warnings) if (!target.warnings.has(message)) addWarning(target, message);
  for (const [what, amount] of source.tallies) addTally(target, what, amount);
  for (const [message, holds] of source.suspicions) addSuspicion(target, message, holds);
  for (const path of source.files) target.files.add(path);
}
