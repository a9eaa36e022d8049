import { explained } from '../../library/explain.ts';
import type { StepDeclaration } from '../step.ts';

export const EXPLAIN: StepDeclaration = {
  name: 'explain',
  inputs: 'one',
  parameters: [],
  help: 'Runs its input from the start, and gives a row for each task that took, as the function `explain` does.',
  example: "input('data/buildings.shp') -> group(by: suburb, select: {*, sum(value)}) -> explain()",
  build: ({ input }) => explained(input),
};
