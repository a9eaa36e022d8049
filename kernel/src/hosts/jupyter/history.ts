import type { Fields } from './wire.ts';

/** The history lasts as long as the kernel, so there is one session. */
const SESSION = 1;
const MAX_CHARACTERS = 4_000_000;

interface Entry {
  readonly line: number;
  readonly input: string;
  readonly output: string | null;
}

/** Whether all of `text` fits a pattern of `*` and `?`. It backtracks only to the last star, so it never hangs. */
function matchesGlob(text: string, pattern: string): boolean {
  let [at, next, star, starAt] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === '*') [star, starAt] = [next++, at];
    else if (pattern[next] === '?' || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star >= 0) [at, next] = [++starAt, star + 1];
    else return false;
  }
  return /^\**$/.test(pattern.slice(next));
}

/** The cells that were run, for a console's arrow keys and search. The oldest go when they take too much room. */
export class History {
  private readonly entries: Entry[] = [];
  private characters = 0;

  add(line: number, input: string, output: string | null): void {
    this.entries.push({ line, input, output });
    this.characters += input.length + (output?.length ?? 0);
    while (this.characters > MAX_CHARACTERS) {
      const oldest = this.entries.shift()!;
      this.characters -= oldest.input.length + (oldest.output?.length ?? 0);
    }
  }

  /** The `history` of the reply to a `history_request` with this content. */
  query(request: Fields): unknown[] {
    return this.select(request).map(({ line, input, output }) => [
      SESSION,
      line,
      request.output ? [input, output] : input,
    ]);
  }

  private select({ hist_access_type: access, session, start, stop, n, pattern, unique }: Fields): Entry[] {
    let found = this.entries;
    if (access === 'range') {
      if (session && session !== SESSION) return [];
      return found.filter(({ line }) => line >= Number(start ?? 0) && line < Number(stop ?? Infinity));
    }
    if (access === 'search') found = found.filter(({ input }) => matchesGlob(input, String(pattern ?? '*')));
    if (unique) {
      const latest = new Map(found.map((entry) => [entry.input, entry]));
      found = found.filter((entry) => latest.get(entry.input) === entry);
    }
    return typeof n === 'number' ? found.slice(Math.max(0, found.length - n)) : found;
  }
}
