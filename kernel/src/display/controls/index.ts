import type { FunctionDeclaration } from '../../types/declaration.ts';
import { ANIMATOR } from './animator.ts';
import { CHECKBOX, DROPDOWN } from './choices.ts';
import { DATA_TABLE } from './data-table.ts';
import { EXAMPLES } from './examples.ts';
import { EXPRESSION_INPUT } from './expression-input.ts';
import { SLIDER } from './slider.ts';

export const CONTROL_FUNCTIONS: readonly FunctionDeclaration[] = [
  SLIDER,
  ANIMATOR,
  CHECKBOX,
  DROPDOWN,
  DATA_TABLE,
  EXPRESSION_INPUT,
  EXAMPLES,
];
