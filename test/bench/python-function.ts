import { execFileSync } from 'node:child_process';
import { tableOf } from '../../kernel/src/columns/builders.ts';
import { tableRows } from '../../kernel/src/columns/column.ts';
import { pythonExecutable } from '../../kernel/src/hosts/node/entries.ts';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import { pythonCell } from '../../kernel/src/library/python/index.ts';
import { PipelineGraph } from '../../kernel/src/pipeline/graph.ts';
import { parsePipeline } from '../../kernel/src/syntax/index.ts';
import { constant } from '../../kernel/src/types/build.ts';
import { FLOATING, structOf, TEXT } from '../../kernel/src/types/types.ts';

export interface PythonFunctionTimes {
  readonly rows: number;
  /** The median of the timed runs, with the processes already started, as they are in a notebook. */
  readonly laharMs: number;
  /** The median for a loop over dicts that are already in Python's memory. */
  readonly plainMs: number;
  readonly ratio: number;
}

const MATERIALS = ['timber', 'masonry', 'concrete'];
const FUNCTION = "def loss(building):\n    return building['value'] * building['depth']\n";
const PIPELINE = 'input(buildings) -> group({sum(loss(*)) as total})';

function median(times: readonly number[]): number {
  return times.toSorted((a, b) => a - b)[times.length >> 1];
}

function plainLoop(rows: number, runs: number): { times: number[]; total: number } {
  const script = `import json, time
${FUNCTION}
def main():
    materials = ${JSON.stringify(MATERIALS)}
    rows = [{'material': materials[i % 3], 'value': 1000.0 + i, 'depth': i % 16 / 8} for i in range(${rows})]
    times = []
    for _ in range(${runs}):
        start = time.perf_counter()
        results = []
        for row in rows:
            results.append(loss(row))
        total = sum(results)
        times.append((time.perf_counter() - start) * 1000)
    print(json.dumps({'times': times, 'total': total}))
main()`;
  return JSON.parse(execFileSync(pythonExecutable(), ['-c', script], { encoding: 'utf8' })) as {
    times: number[];
    total: number;
  };
}

/** Times a trivial Python function over rows in memory, called by Lahar and by a plain loop. The totals must agree. */
export async function timePythonFunction(
  rows = 1_000_000,
  threads?: number,
  runs = 7,
): Promise<PythonFunctionTimes> {
  const plain = plainLoop(rows, runs);
  const row = structOf({ material: TEXT, value: FLOATING, depth: FLOATING });
  const table = tableOf(
    row,
    Array.from({ length: rows }, (_, i) => [MATERIALS[i % 3], 1000 + i, (i % 16) / 8]),
  );
  const workspace = new NodeWorkspace({ threads });
  try {
    const outer = workspace.environment();
    const bindings = pythonCell({ name: 'benchmark', text: FUNCTION }, [], outer);
    bindings.set('buildings', constant({ kind: 'relation', row }, table, { key: 'buildings' }));
    const environment = { ...outer, binding: (name: string) => bindings.get(name) };
    const graph = new PipelineGraph(parsePipeline({ name: 'benchmark', text: PIPELINE }), {
      environment: () => environment,
    });
    const times: number[] = [];
    for (let run = 0; run <= runs; run++) {
      workspace.engine.clearCache();
      const start = performance.now();
      const [[total]] = tableRows(await workspace.engine.collect(graph.relation(graph.ends()[0])));
      times.push(performance.now() - start);
      if (total !== plain.total)
        throw new Error(`Lahar's total is ${total as number}, and Python's ${plain.total}.`);
    }
    const [laharMs, plainMs] = [median(times.slice(1)), median(plain.times)];
    return { rows, laharMs, plainMs, ratio: laharMs / plainMs };
  } finally {
    await workspace.dispose();
  }
}
