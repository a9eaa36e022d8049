import type { Expr } from '../types/expr.ts';
import type { Type } from '../types/types.ts';
import { functionView } from './plot/default-view.ts';
import { coverageView } from './map/view.ts';
import { relationView } from './table/view.ts';
import type { View } from './view.ts';

/**
 * How a value of each kind of type shows when it stands alone. `name` is its binding or step, if it has one.
 * A kind with no entry, or whose entry gives undefined, shows as text.
 */
export const DEFAULT_VIEWS: Partial<Record<Type['kind'], (value: Expr, name?: string) => View | undefined>> =
  { coverage: coverageView, relation: relationView, function: functionView };
