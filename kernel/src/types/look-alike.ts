const folded = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/**
 * Another name that differs only by letter case, spaces, hyphens or underscores. It is stricter than a suggestion,
 * because it is for warnings about source that runs: `depth_10` and `depth_20` are not alike.
 */
export function lookAlike(name: string, known: readonly string[]): string | undefined {
  const wanted = folded(name);
  return known.find((other) => other !== name && folded(other) === wanted);
}
