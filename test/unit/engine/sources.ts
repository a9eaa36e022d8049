import { tableOf } from '../../../kernel/src/columns/builders.ts';
import { constant } from '../../../kernel/src/types/build.ts';
import { structOf } from '../../../kernel/src/types/types.ts';
import { type Pipeline, Random, randomRows, type Schema } from './naive.ts';

function source(name: string, schema: Schema, count: number) {
  const rows = randomRows(new Random(count), schema, count);
  const type = structOf(
    Object.entries(schema).map(([member, kind]) => ({ name: member, type: { kind, nullable: true } })),
  );
  const relation = constant({ kind: 'relation', row: type }, tableOf(type, rows.map(Object.values)), {
    key: name,
  });
  const pipeline: Pipeline = { text: `input(${name})`, schema, run: () => rows };
  return { relation, pipeline };
}

export const big = source(
  'big',
  { i: 'integer', j: 'integer', x: 'floating', t: 'text', b: 'boolean' },
  2500,
);
export const small = source('small', { k: 'integer', y: 'floating', w: 'text' }, 12);
