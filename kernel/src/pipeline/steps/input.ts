import { tableOf } from '../../columns/builders.ts';
import { constant, membersOf, struct } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { parameters } from '../../types/declaration.ts';
import { asRelation, type Relation, relationOf, rowSet } from '../../types/relation.ts';
import { INTEGER, structOf } from '../../types/types.ts';
import { carried } from '../rows.ts';
import { type Step, type StepDeclaration, withRow } from '../step.ts';

const NO_ATTRIBUTES = structOf([]);
const ONE_ROW = asRelation(constant({ kind: 'relation', row: NO_ATTRIBUTES }, tableOf(NO_ATTRIBUTES, [[]])));

function source(call: Call): Relation {
  const given = call.arg('relation');
  const span = call.syntax('relation')?.span ?? call.spanOf('relation');
  const data =
    given.type.kind === 'text'
      ? call.environment.openData({ id: call.text('relation'), options: {}, span })
      : given;
  if (data.type.kind === 'relation') return asRelation(data);
  if (data.op === 'constant' && data.raster) return data.raster.cells();
  if (data.type.kind === 'coverage') {
    throw call.error(
      "input() reads a raster's own cells, but not those of a coverage that is computed, as by map-value.",
      'relation',
      'Read the file itself, and change value with select or set-attribute.value.',
    );
  }
  throw call.mismatch('relation', 'a file name, a bookmark or a relation');
}

function count(call: Call, parameter: string, fallback: number): number {
  const value = Number(call.constant(parameter, INTEGER, fallback));
  if (value >= 0 || (value === -1 && parameter !== 'offset')) return value < 0 ? Infinity : value;
  throw call.error(`'${parameter}' of ${call.name}() cannot be negative.`, parameter);
}

function limited(step: Step, input: Relation, limit: number, offset: number): Relation {
  if (limit === Infinity && offset === 0) return withRow(step, input.row, input);
  const rows = rowSet({ kind: 'limit', parent: input.rows, offset, count: limit }, [
    ...input.steps,
    step.label,
  ]);
  return relationOf(rows, carried(input.row), [], step.lineage);
}

export const INPUT: StepDeclaration = {
  name: 'input',
  inputs: 'none',
  parameters: parameters(
    'relation?: file name, bookmark or relation',
    'name?: text',
    'limit?: integer',
    'value?: anything',
    'offset?: integer',
  ),
  help:
    'Starts a chain with the rows of a file, bookmark or relation, or with one row made of `value`. `name` wraps ' +
    'each row in one attribute of that name. `limit` keeps that many rows, after skipping `offset`; -1 keeps all. ' +
    'A raster gives one row for each cell.',
  example: "input('data/buildings.shp', name: 'exposure', limit: 5)",
  build(step) {
    const { call } = step;
    if (call.has('relation') === call.has('value')) {
      throw call.error(
        'input() takes either a relation or value:.',
        undefined,
        "For a file, write input('buildings.shp').",
      );
    }
    const { rows, row, steps } = call.has('value') ? { ...ONE_ROW, row: call.arg('value') } : source(call);
    const wrapped = row.type.kind === 'struct' ? membersOf(row) : [['value', row] as const];
    const named = struct(call.has('name') ? [[call.text('name'), row]] : wrapped);
    // A file is read by this step, so its progress counts here.
    const read = rows.steps.length === 0 ? { ...rows, steps: [step.label] } : rows;
    const before = relationOf(read, struct([]), steps);
    const [limit, offset] = [count(call, 'limit', -1), count(call, 'offset', 0)];
    if (limit === Infinity && offset === 0) return withRow(step, named, before);
    return limited(step, relationOf(read, named, steps), limit, offset);
  },
};

export const LIMIT: StepDeclaration = {
  name: 'limit',
  inputs: 'one',
  parameters: parameters('count: integer', 'offset?: integer'),
  help: 'Keeps the first `count` rows, after skipping `offset`. After `sort`, it gives the top few.',
  example: "input('data/buildings.shp') -> sort(value, direction: 'desc') -> limit(10)",
  build: (step) => limited(step, step.input, count(step.call, 'count', -1), count(step.call, 'offset', 0)),
};
