import { parameters } from '../../types/declaration.ts';
import { relationOf, rowSet } from '../../types/relation.ts';
import { BOOLEAN } from '../../types/types.ts';
import { rowArgument, type StepDeclaration, withRow } from '../step.ts';

export const SELECT: StepDeclaration = {
  name: 'select',
  inputs: 'one',
  parameters: parameters('select: struct'),
  help: 'Makes each row into the given struct. `*` keeps the attributes that the row already has.',
  example: "input('data/buildings.shp') -> select({*, measure(the_geom) as area})",
  build: (step) => withRow(step, rowArgument(step.call, 'select')),
};

export const FILTER: StepDeclaration = {
  name: 'filter',
  inputs: 'one',
  parameters: parameters('filter: boolean'),
  help: 'Keeps the rows for which the condition is true. A null condition drops the row.',
  example: "input('data/buildings.shp') -> filter(storeys > 1 and use = 'commercial')",
  build({ call, input, label, lineage }) {
    const predicate = call.arg('filter', BOOLEAN);
    const rows = rowSet({ kind: 'filter', parent: input.rows, predicate, effects: [] }, [
      ...input.steps,
      label,
    ]);
    return relationOf(rows, input.row, [], lineage);
  },
};
