/** Quick and repeatable by default. `FUZZ_RUNS` and `FUZZ_SEED` make a longer or another search. */
export function fuzzRuns(usual: number): { seed: number; numRuns: number; endOnFailure: boolean } {
  return {
    seed: Number(process.env.FUZZ_SEED ?? 6),
    numRuns: Number(process.env.FUZZ_RUNS ?? usual),
    endOnFailure: true,
  };
}
