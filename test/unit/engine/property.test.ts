import { afterAll, beforeAll, expect, test } from 'vitest';
import { createNodeHost } from '../../../kernel/src/hosts/node/host.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { Workspace } from '../../../kernel/src/project/workspace.ts';
import { constant } from '../../../kernel/src/types/build.ts';
import { FLOATING } from '../../../kernel/src/types/types.ts';
import { NOTEBOOKS, rowsOf } from '../../support/evaluate.ts';
import { Random, randomPipeline } from './naive.ts';
import { big, small } from './sources.ts';

/** `LAHAR_PIPELINES=2000` tries more. */
const PIPELINES = Number(process.env.LAHAR_PIPELINES ?? 60);

const threaded = new NodeWorkspace({ threads: 3 });
const workspaces = {
  'three threads': threaded,
  'one thread without shared memory': new Workspace({
    host: { ...createNodeHost(), sharedMemory: false },
    directory: NOTEBOOKS,
  }),
  'a cache too small to hold much': new NodeWorkspace({ threads: 1, cacheBytes: 40_000 }),
};
beforeAll(() => threaded.pool?.ready());
afterAll(() => threaded.dispose());

const canonical = (rows: object[]) => rows.map((row) => JSON.stringify(row));

test.each(Array.from({ length: PIPELINES }, (_, seed) => seed))(
  'generated pipeline %i agrees with a naive evaluator',
  async (seed) => {
    const pipeline = randomPipeline(new Random(seed), big.pipeline, small.pipeline);
    for (const value of [0.5, 3.25]) {
      const expected = canonical(pipeline.run(value));
      const lets = {
        big: big.relation,
        small: small.relation,
        control: constant(FLOATING, value, { control: 'slider' }),
      };
      for (const [setting, workspace] of Object.entries(workspaces)) {
        workspace.engine.controlsMoved(['slider']);
        const found = canonical(await rowsOf(pipeline.text, { workspace, lets }));
        const first = expected.findIndex((row, index) => row !== found[index]);
        expect([found.length, found[first]], `${setting}, control ${value}:\n${pipeline.text}`).toEqual([
          expected.length,
          expected[first],
        ]);
      }
    }
  },
);
