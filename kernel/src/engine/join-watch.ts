import type { Column, TextColumn } from '../columns/column.ts';
import type { KeyTable } from '../columns/key-table.ts';
import { clipped } from '../protocol/clipping.ts';
import { quoteText } from '../syntax/index.ts';
import type { Runtime } from '../types/operation.ts';

/** A right side with more texts than this is a list of ids, not of words that someone typed. */
const MOST_TEXTS = 50_000;
const MOST_SHOWN = 40;

const folded = (text: string): string => text.trim().toLowerCase();
const shown = (text: string): string => quoteText(clipped(text, MOST_SHOWN));

/** The first key of an unmatched row that is one of `known` but for letter case or outer spaces, and that one. */
function nearMiss(
  { codes, dictionary, valid }: TextColumn,
  ids: Int32Array,
  known: ReadonlyMap<string, unknown>,
  byFold: ReadonlyMap<string, string>,
): [string, string] | undefined {
  const tried = new Uint8Array(dictionary.length);
  for (let row = 0; row < ids.length; row++) {
    if (ids[row] >= 0 || tried[codes[row]] === 1 || valid?.[row] === 0) continue;
    tried[codes[row]] = 1;
    const text = dictionary[codes[row]];
    const near = known.has(text) ? undefined : byFold.get(folded(text));
    if (near !== undefined) return [text, near];
  }
  return undefined;
}

/** Warns of a join on keys that loses rows in a way that nobody is likely to mean. `ids` are those of a page's keys. */
export function joinWatch(
  step: string,
  table: KeyTable,
  runtime: Runtime,
): (keys: readonly Column[], ids: Int32Array) => void {
  const folds: Map<string, string>[] = [];
  const nothing = `In step '${step}', no left row has a key that the right side has.`;
  return (keys, ids) => {
    let matched = 0;
    for (let row = 0; row < ids.length; row++) if (ids[row] >= 0) matched++;
    runtime.suspect(nothing, matched === 0);
    if (matched === ids.length) return;
    keys.forEach((key, index) => {
      const { texts } = table.columns[index];
      if (key.kind !== 'text' || texts.size > MOST_TEXTS) return;
      folds[index] ??= new Map([...texts.keys()].map((text) => [folded(text), text]));
      const [left, right] = nearMiss(key, ids, texts, folds[index])?.map(shown) ?? [];
      if (left === undefined) return;
      runtime.warn(
        `In step '${step}', the key ${left} matches nothing, though the right side has ${right}. ` +
          'Text must match exactly: compare lower(trim(…)) of both.',
      );
    });
  };
}
