import type { StepDeclaration } from '../step.ts';
import { EXPLAIN } from './explain.ts';
import { ENLARGE, SEGMENT_STEP } from './geoprocessing.ts';
import { GROUP } from './group.ts';
import { INPUT, LIMIT } from './input.ts';
import { JOIN } from './join.ts';
import { PYTHON } from './python.ts';
import { FILTER, SELECT } from './rowwise.ts';
import { SAVE } from './save.ts';
import { SORT } from './sort.ts';
import { SUBPIPELINE } from './subpipeline.ts';
import { UNION } from './union.ts';
import { UNNEST } from './unnest.ts';

export const STEPS: StepDeclaration[] = [
  INPUT,
  SELECT,
  FILTER,
  JOIN,
  GROUP,
  SORT,
  LIMIT,
  UNNEST,
  UNION,
  ENLARGE,
  SEGMENT_STEP,
  PYTHON,
  SAVE,
  SUBPIPELINE,
  EXPLAIN,
];

export function stepNamed(name: string): StepDeclaration | undefined {
  return STEPS.find((step) => step.name === name || step.aliases?.includes(name));
}

export function stepNames(): string[] {
  return STEPS.map((step) => step.name);
}

export function isStep(name: string): boolean {
  return stepNamed(name) !== undefined;
}

/** Whether a step of this type can start a chain. */
export function isSourceStep(name: string): boolean {
  const inputs = stepNamed(name)?.inputs;
  return inputs === 'none' || inputs === 'optional';
}
