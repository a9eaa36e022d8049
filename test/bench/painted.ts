import type { Locator } from 'playwright-core';
import { quoteText } from '../../kernel/src/syntax/index.ts';
import { withLab } from '../browser/harness/lab.ts';
import type { Notebook } from '../browser/harness/notebook.ts';
import { median, quantile, requireAgreement, type Totals } from './measure.ts';
import { type Benchmark, duration, type Finding, speedAgainst } from './report.ts';
import { output, PEER_KERNEL, PEER_PYTHON, peerScript } from './setting.ts';
import { SLIDER_CELL } from './slider.ts';
import { BUILDINGS, floodFolder, floodPipeline } from './workloads.ts';

const MOVES = 80;
const WARM_UP_MOVES = 20;

interface Drag {
  readonly seconds: readonly number[];
  readonly totals: Totals;
}

function peerNotebook(folder: string): string {
  const source = `import os, sys
import ipywidgets as widgets, plotly.graph_objects as go
sys.path.insert(0, ${JSON.stringify(peerScript(''))})
os.chdir(${JSON.stringify(folder)})
import flood
arrays = flood.cached()
figure = go.FigureWidget([go.Bar(x=arrays[3], y=flood.losses(arrays, 0))], layout={'height': 380})
rise = widgets.FloatSlider(0, min=0, max=2, step=0.01, layout={'width': '420px'})
def update(change):
    figure.data[0].y = flood.losses(arrays, change.new)
rise.observe(update, 'value')
widgets.VBox([rise, figure])`;
  const cell = { cell_type: 'code', id: 'peer', metadata: {}, outputs: [], execution_count: null, source };
  const metadata = { kernelspec: { name: PEER_KERNEL, display_name: 'Python' } };
  return JSON.stringify({ cells: [cell], metadata, nbformat: 4, nbformat_minor: 5 });
}

/** Drags a slider a little at a time. Each time runs from the pointer's event until the new bars have been painted. */
async function drag({ page }: Notebook, thumb: Locator, graph: Locator): Promise<Drag> {
  await graph.locator('.barlayer .point path').first().waitFor({ state: 'attached' });
  const box = await thumb.boundingBox();
  const [x, y] = [Number(box?.x) + 8, Number(box?.y) + Number(box?.height) / 2];
  await page.mouse.move(x, y);
  await page.mouse.down();
  const seconds: number[] = [];
  for (let move = 1; move <= MOVES; move++) {
    const watcher = await graph.evaluateHandle((node) => {
      const outline = (): string =>
        [...node.querySelectorAll('.barlayer .point path')].map((bar) => bar.getAttribute('d')).join();
      const before = outline();
      const moved = new Promise<number>((resolve) =>
        addEventListener('pointermove', (event) => resolve(event.timeStamp), { once: true, capture: true }),
      );
      const painted = new Promise<number>((resolve) => {
        // A task queued from a frame's callback runs once that frame is painted.
        const look = (): void =>
          void (outline() === before
            ? requestAnimationFrame(look)
            : setTimeout(() => resolve(performance.now())));
        requestAnimationFrame(look);
      });
      return { elapsed: Promise.all([moved, painted]).then(([from, to]) => to - from) };
    });
    await page.mouse.move(x + move * 3, y);
    seconds.push((await watcher.evaluate(({ elapsed }) => elapsed)) / 1000);
    // Both sides get to finish whatever follows a move, so that the next is timed alone.
    await page.evaluate(() => new Promise((resolve) => requestIdleCallback(() => setTimeout(resolve, 60))));
  }
  await page.mouse.up();
  // plotly hears of Lahar's latest bars once the pointer is over them.
  await graph.hover();
  const bars = await graph.evaluate((node) => {
    const [{ x, y }] = (node as unknown as { _fullData: { x: string[]; y: number[] }[] })._fullData;
    return Array.from(x, (name, index): [string, number] => [name, y[index]]);
  });
  return {
    seconds: seconds.slice(WARM_UP_MOVES),
    totals: Object.fromEntries(bars.filter(([name]) => name.startsWith('Region'))),
  };
}

function checkBars(side: string, { totals }: Drag, rise: string, folder: string): void {
  const expected = JSON.parse(output([PEER_PYTHON, peerScript('flood.py'), 'moves', rise], folder)) as Drag;
  requireAgreement(`C (${side})`, totals, { ...expected.totals, '': 0 }, 1e-4);
}

export const movePainted: Benchmark = async () => {
  const folder = floodFolder(BUILDINGS);
  const findings: Finding[] = [];
  await withLab(async (lab) => {
    const pipeline = floodPipeline('buildings.shp', '$rise', (name) => quoteText(`${folder}/${name}`));
    const ours = await lab.open([
      `${SLIDER_CELL}\nlet losses = ${pipeline}\nplot(losses, x: 'region', y: 'loss', kind: 'bar')`,
    ]);
    await ours.runAll();
    await ours.output(0).locator('.lahar-Plot-graph').scrollIntoViewIfNeeded();
    const lahar = await drag(
      ours,
      ours.output(0).locator('.lahar-Track'),
      ours.output(0).locator('.lahar-Plot-graph'),
    );
    checkBars('Lahar', lahar, await ours.output(0).locator('input:not([type=range])').inputValue(), folder);
    await ours.close();

    const theirs = await lab.open('peer.ipynb', { files: { 'peer.ipynb': peerNotebook(folder) } });
    await theirs.runAll();
    await theirs.output(0).locator('.js-plotly-plot').scrollIntoViewIfNeeded();
    const peer = await drag(
      theirs,
      theirs.output(0).locator('.noUi-handle'),
      theirs.output(0).locator('.js-plotly-plot'),
    );
    checkBars('ipywidgets', peer, await theirs.output(0).locator('.widget-readout').innerText(), folder);

    const spread = ({ seconds }: Drag): string =>
      `${duration(median(seconds))}, p95 ${duration(quantile(seconds, 0.95))}`;
    findings.push({
      work: 'C. The same move, from input event to painted plot',
      lahar: spread(lahar),
      against: `ipywidgets + plotly: ${spread(peer)}`,
      ratio: speedAgainst(median(lahar.seconds), median(peer.seconds)),
      target: 'faster, p95 under 100 ms',
      met: median(lahar.seconds) < median(peer.seconds) && quantile(lahar.seconds, 0.95) < 0.1,
    });
  });
  return findings;
};
