import type { QuerySteps } from '../../../kernel/src/protocol/table.ts';

/** Sent up from a table by "Insert as steps". A notebook that puts them in a cell cancels it. */
export const INSERT_STEPS = 'lahar-insert-steps';
export type InsertStepsEvent = CustomEvent<QuerySteps>;
