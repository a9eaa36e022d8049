import { expect, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { problemOf, rowsOf } from '../../support/evaluate.ts';
import { onCluster } from '../../support/in-process-cluster.ts';
import { numbers, slider } from './setting.ts';

// More right rows than one morsel may pair with a left row, as with events on the left and assets on the right.
const RIGHTS = 1_200_000;
const lets = { few: numbers(3), many: numbers(RIGHTS) };
const crossed = (on = 'true'): string =>
  `input(few) -> join(on: ${on}, rhs: <- input(many) -> select({n as m, x as y, zone as place}))`;
const SAMPLED = 'select({*, random_uniform(0, 1) as draw}) -> filter(m % 400000 = 399999)';

test('the pairs come in order, with the draws of a join that is not cut', async () => {
  const text = `${crossed('$condition')} -> ${SAMPLED}`;
  const rows = await rowsOf(text, { lets, parameters: { condition: 'true' } });
  expect(rows.map(({ n, m, zone, place }) => [n, m, zone, place])).toEqual(
    [0, 1, 2].flatMap((n) => [399_999, 799_999, 1_199_999].map((m) => [n, m, `zone ${n}`, 'zone 4'])),
  );
  expect(rows).toEqual(await rowsOf(text, { lets, parameters: { condition: 'n + m >= 0' } }));
});

test('on a cluster the rows are the same, and neither the coordinator nor a job has all the right ones', async () => {
  const text = `${crossed()} -> ${SAMPLED} -> select({*, [1, 2] as trial}) -> unnest(trial)
    -> select({*, random_uniform(0, 1) as later})`;
  const { workspace, transport } = onCluster();
  expect(await rowsOf(text, { workspace, lets })).toEqual(await rowsOf(text, { lets }));
  expect(transport.jobs).not.toContain('fetch');
  // A right row is two numbers and a code.
  expect(transport.mostBytes).toBeLessThan(RIGHTS * 20);
});

test('a move gives the new sums, and no left rows give none', async () => {
  const workspace = new NodeWorkspace({ threads: 1 });
  const text = `${crossed().replace(' -> join', ' -> filter(n < $most) -> join')} -> group(by: n, select: {*, sum(m) as total})`;
  for (const most of [2, 0, 1]) {
    const expected = Array.from({ length: most }, (_, n) => ({ n, total: (RIGHTS * (RIGHTS - 1)) / 2 }));
    expect(await rowsOf(text, { workspace, lets: { ...lets, most: slider('most', most) } })).toEqual(
      expected,
    );
  }
});

test('an error gives the row of the join', async () => {
  const text = `${crossed()} -> group({sum(int(if(n = 1 && m = 1100000, 'many', '1'))) as total})`;
  const { notes } = await problemOf(rowsOf(text, { lets }));
  expect(notes?.at(-1)?.message).toContain("at row 2,300,001 of the output of 'join'");
});
