import type { FormatContext } from '../format.ts';
import type { Leaf } from './leaves.ts';

export interface NameRules {
  readonly ignoreCase?: boolean;
  /** Makes a name with its suffix fit the format. */
  readonly fit?: (name: string, suffix: string) => string;
}

/** Repeats become `x_1`, `x_2`. A name that needs no change keeps it, wherever it stands. */
export function uniqueNames(names: readonly string[], rules: NameRules = {}): string[] {
  const fit = rules.fit ?? ((name, suffix) => name + suffix);
  const key = (name: string): string => (rules.ignoreCase ? name.toLowerCase() : name);
  const taken = new Set<string>();
  const claim = (name: string): boolean => taken.size < taken.add(key(name)).size;
  const kept = names.map((name) => fit(name, '') === name && claim(name));
  const lastNumber = new Map<string, number>();
  return names.map((name, index) => {
    if (kept[index]) return name;
    let number = lastNumber.get(name) ?? 0;
    while (!claim(fit(name, number === 0 ? '' : `_${number}`))) number++;
    lastNumber.set(name, number);
    return fit(name, number === 0 ? '' : `_${number}`);
  });
}

/** For formats whose columns have a member's own name, without its path. Names that had to change are listed. */
export function leafNames(
  leaves: readonly Leaf[],
  output: string,
  context: FormatContext,
  rules: NameRules,
): string[] {
  const names = uniqueNames(
    leaves.map((leaf) => leaf.name.replace(/\p{Cc}/gu, '_') || '_'),
    rules,
  );
  const changes = leaves.flatMap((leaf, at) =>
    leaf.name === names[at] ? [] : `${leaf.dotted} → ${names[at]}`,
  );
  if (changes.length > 0)
    context.warn(`Attributes of '${output}' are renamed to suit its format: ${changes.join(', ')}.`);
  return names;
}
