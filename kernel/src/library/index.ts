import type { FunctionDeclaration } from '../types/declaration.ts';
import { AGGREGATE_FUNCTIONS } from './aggregates.ts';
import { BOOKMARK_FUNCTION } from './bookmark.ts';
import { BUCKET_FUNCTIONS } from './buckets.ts';
import { CHECK_FUNCTIONS } from './checks.ts';
import { CONTINUOUS_FUNCTIONS } from './continuous.ts';
import { COVERAGE_FUNCTIONS } from './coverages.ts';
import './curve-table.ts';
import { CURVE_FUNCTIONS } from './curves.ts';
import { DERIVATIVE_FUNCTION } from './derivative.ts';
import { DISTRIBUTION_FUNCTIONS } from './distributions.ts';
import { EXCEEDANCE_FUNCTIONS } from './exceedance.ts';
import { EXPLAIN_FUNCTION } from './explain.ts';
import { GEOMETRY_FUNCTIONS } from './geometry.ts';
import { HDF5_FUNCTIONS } from './hdf5.ts';
import { LANGUAGE_FUNCTIONS } from './language.ts';
import { LIST_FUNCTIONS } from './lists.ts';
import { LOGIC_FUNCTIONS } from './logic.ts';
import { LOOKUP_FUNCTIONS } from './lookups.ts';
import { MATHS_FUNCTIONS } from './maths.ts';
import { PREDICATE_FUNCTIONS } from './predicates.ts';
import './python/index.ts';
import { RANDOM_FUNCTIONS } from './random.ts';
import { SAMPLING_FUNCTIONS } from './sampling.ts';
import { STATISTICS } from './statistics.ts';
import { STRUCT_FUNCTIONS } from './structs.ts';
import { TEXT_FUNCTIONS } from './text.ts';

/** Importing this also defines every operation and aggregator, which is how worker threads learn them. */
export const BUILT_INS: readonly FunctionDeclaration[] = [
  ...LOGIC_FUNCTIONS,
  ...MATHS_FUNCTIONS,
  ...DISTRIBUTION_FUNCTIONS,
  ...RANDOM_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...STRUCT_FUNCTIONS,
  ...LANGUAGE_FUNCTIONS,
  ...CHECK_FUNCTIONS,
  ...LOOKUP_FUNCTIONS,
  ...CURVE_FUNCTIONS,
  DERIVATIVE_FUNCTION,
  ...CONTINUOUS_FUNCTIONS,
  ...EXCEEDANCE_FUNCTIONS,
  ...AGGREGATE_FUNCTIONS,
  ...STATISTICS,
  ...BUCKET_FUNCTIONS,
  ...SAMPLING_FUNCTIONS,
  ...COVERAGE_FUNCTIONS,
  ...GEOMETRY_FUNCTIONS,
  ...PREDICATE_FUNCTIONS,
  ...HDF5_FUNCTIONS,
  BOOKMARK_FUNCTION,
  EXPLAIN_FUNCTION,
];
