import type { Cell } from './cell.ts';

/** A cell at a place in the notebook, or at one of its runs. */
interface Entry {
  readonly at: number;
  readonly id: string;
}

/** How many of the entries come before `at`. */
function countBefore(entries: readonly Entry[], at: number): number {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (entries[middle].at < at) low = middle + 1;
    else high = middle;
  }
  return low;
}

function insert(byName: Map<string, Entry[]>, name: string, entry: Entry): void {
  const entries = byName.get(name) ?? [];
  const index = countBefore(entries, entry.at);
  if (entries[index]?.at !== entry.at) entries.splice(index, 0, entry);
  byName.set(name, entries);
}

/** The ids of the cells that define each name, by their places and by when they ran. */
export class Definers {
  /** No cell below this place has run. */
  lastPlace = -1;
  hasFailedCell = false;

  private readonly byPlace = new Map<string, Entry[]>();
  private readonly byRun = new Map<string, Entry[]>();

  get names(): string[] {
    return [...this.byRun.keys()];
  }

  /** A cell that has run again is added again, with only its new `runs`. */
  add({ id, definitions, hasFailed }: Cell, place: number | undefined, runs: readonly number[]): void {
    this.lastPlace = Math.max(this.lastPlace, place ?? -1);
    this.hasFailedCell ||= hasFailed;
    for (const name of definitions.keys()) {
      if (place !== undefined) insert(this.byPlace, name, { at: place, id });
      for (const at of runs) insert(this.byRun, name, { at, id });
    }
  }

  nearestAbove(name: string, place: number): string | undefined {
    const entries = this.byPlace.get(name) ?? [];
    return entries[countBefore(entries, place) - 1]?.id;
  }

  /** The one that had run last before `run`, other than the `reader`. */
  latestBefore(name: string, run: number, reader: string): string | undefined {
    const entries = this.byRun.get(name) ?? [];
    let index = countBefore(entries, run) - 1;
    while (entries[index]?.id === reader) index--;
    return entries[index]?.id;
  }
}
