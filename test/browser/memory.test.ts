// LAHAR_SOAK=MOVES,RUNS sets the length, and prints the figures as it goes.
import { execFileSync } from 'node:child_process';
import type { CDPSession } from 'playwright-core';
import { expect, type Notebook, test } from './harness/index.ts';
import { allLive, showsValue } from './harness/outputs.ts';

const SOAK = process.env.LAHAR_SOAK;
const [MOVES, RUNS] = (SOAK ?? '60,8').split(',').map(Number);
const STAGES = SOAK ? 10 : 2;
const MOVES_IN_A_DRAG = 10;
const MEGABYTE = 2 ** 20;

// One cell, because JupyterLab itself keeps a cell toolbar's buttons each time that the active cell changes.
const CELL = `let a = slider(0, 1000000, value: 0, integer: true)
let suburbs = input('data/suburbs.gpkg') -> select({*, sin(a + length(name)) as level})
suburbs -> select({name, level}) -> limit(3)
plot(x -> sin(x + a), height: 200)
label('a is #', a)
map_view(suburbs, colour: level, height: 200)
a`;

interface Usage {
  readonly heap: number;
  readonly nodes: number;
  readonly listeners: number;
  readonly kernelProcesses: number;
  readonly kernelBytes: number;
}

/** The resident bytes of each of a kernel's processes. */
function kernelSizes(id: string): number[] {
  if (process.platform === 'win32') return [];
  const rows = execFileSync('ps', ['-Aww', '-o', 'pid=,ppid=,rss=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  const family = rows.filter((row) => row.some((word) => word.endsWith(`kernel-${id}.json`)));
  for (const [pid] of family) family.push(...rows.filter(([, parent]) => parent === pid));
  return family.map(([, , kilobytes]) => 1024 * Number(kilobytes));
}

async function usageOf({ page, path }: Notebook, devTools: CDPSession): Promise<Usage> {
  await devTools.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await devTools.send('Runtime.getHeapUsage');
  const { nodes, jsEventListeners } = await devTools.send('Memory.getDOMCounters');
  const sizes = kernelSizes(
    await page.evaluate((at) => notebookAt(at).sessionContext.session!.kernel!.id, path),
  );
  return {
    heap: usedSize + backingStorageSize,
    nodes,
    listeners: jsEventListeners,
    kernelProcesses: sizes.length,
    kernelBytes: sizes.reduce((total, size) => total + size, 0),
  };
}

/** Drags the slider on, waiting for the kernel to answer every move, and lets go now and then. Gives where it ends. */
function drag(notebook: Notebook, moves: number): Promise<number> {
  return notebook.output(0).evaluate(
    async (node, [moves, inADrag]) => {
      const track = node.querySelector('.lahar-Track') as HTMLInputElement;
      for (let move = 1; move <= moves; move++) {
        const value = String(++track.valueAsNumber);
        track.dispatchEvent(new Event('input'));
        if (move % inADrag === 0 || move === moves) track.dispatchEvent(new Event('change'));
        do await new Promise(requestAnimationFrame);
        while (node.querySelector('.lahar-Value')?.textContent !== value);
      }
      return track.valueAsNumber;
    },
    [moves, MOVES_IN_A_DRAG],
  );
}

test(
  'the page and the kernel keep nothing of past moves and runs',
  { timeout: SOAK ? 0 : undefined },
  async ({ lab }) => {
    const notebook = await lab.open([CELL]);
    const { page } = notebook;
    await page.setViewportSize({ width: 800, height: 1300 });
    const devTools = await page.context().newCDPSession(page);
    const drawn = async (): Promise<void> => {
      await allLive(notebook);
      await page.locator('.lahar-Map[data-shows=layers][aria-busy=false]').waitFor();
    };
    const move = async (count: number): Promise<void> => {
      const value = await drag(notebook, count);
      await showsValue(notebook, 0, String(value));
      await expect.poll(() => notebook.source(0)).toContain(`value: ${value},`);
    };
    const run = async (count: number): Promise<void> => {
      for (let done = 0; done < count; done++) {
        await notebook.command('notebook:run-cell');
        await drawn();
      }
    };
    await run(1);

    for (const [name, repeat, total] of [
      ['moves', move, MOVES],
      ['runs', run, RUNS],
    ] as const) {
      const stages: Usage[] = [];
      for (let stage = 1; stage <= STAGES; stage++) {
        await repeat(total / STAGES);
        await drawn();
        stages.push(await usageOf(notebook, devTools));
        if (SOAK)
          process.stdout.write(`${(stage * total) / STAGES} ${name}: ${JSON.stringify(stages.at(-1))}\n`);
      }
      // The first half warms the compilers and fills the caches.
      const [early, late] = [stages[STAGES / 2 - 1], stages[STAGES - 1]];
      expect(late.nodes - early.nodes, name).toBeLessThan(150);
      expect(late.listeners - early.listeners, name).toBeLessThan(40);
      expect(late.heap - early.heap, name).toBeLessThan(4 * MEGABYTE);
      expect(late.kernelProcesses, name).toBe(early.kernelProcesses);
      // No collection can be forced there, so this finds only a large leak. The session's own tests find small ones.
      expect(late.kernelBytes - early.kernelBytes, name).toBeLessThan(100 * MEGABYTE);
    }
  },
);
