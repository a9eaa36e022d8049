import type { FunctionDeclaration } from '../types/declaration.ts';
import { CONTROL_FUNCTIONS } from './controls/index.ts';
import { LABEL } from './label.ts';
import { MAP_VIEW } from './map/declaration.ts';
import { PLOT } from './plot/declaration.ts';
import { EDITABLE_TABLE_FUNCTION } from './plot/editable.ts';
import { TABLE } from './table/declaration.ts';

export const DISPLAY_FUNCTIONS: readonly FunctionDeclaration[] = [
  ...CONTROL_FUNCTIONS,
  TABLE,
  PLOT,
  LABEL,
  EDITABLE_TABLE_FUNCTION,
  MAP_VIEW,
];
