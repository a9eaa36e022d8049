// Takes the README's picture: node scripts/picture.ts
import fs from 'node:fs';
import path from 'node:path';
import type { DockPanel } from '@lumino/widgets';
import { withLab } from '../test/browser/harness/lab.ts';
import { inRoot } from './support/paths.ts';

const PICTURE = inRoot('docs/images/lahar.png');
const CELLS = [
  `let damage = table_function([[0, 0], [1, 0.3], [4, 1]], style: 'linear')
let rise = slider(0, 2, value: 0.8, step: 0.01, label: 'Sea-level rise (m)')`,
  `input('data/buildings.shp')
  -> select({*, sample_centroid(the_geom, bookmark('flood-depth')) as depth})
  -> filter(depth > 0)
  -> select({*, value * damage(max(0, depth + rise - floor)) as loss}) as flooded
  -> group(by: suburb, select: {*, count(*) as wet, round(sum(loss)) as loss})
  -> sort(loss, direction: 'desc') as by_suburb`,
  "plot(by_suburb, x: 'suburb', y: 'loss', kind: 'bar', height: 290)",
  "map_view(map_view(bookmark('flood-depth'), palette: 'blues', opacity: 0.6), flooded, colour: 'loss', height: 830)",
];

await withLab(async (lab) => {
  const notebook = await lab.open(CELLS);
  const { page } = notebook;
  await page.setViewportSize({ width: 1600, height: 940 });
  await notebook.runAll();
  await notebook.select(3);
  await notebook.command('notebook:create-output-view');
  await notebook.command('lahar:show-session');
  await notebook.select(1);
  await notebook.command('lahar:measure-steps');
  await page.locator('.lahar-Step-time', { hasText: 'ms' }).first().waitFor();
  await page.evaluate((file) => {
    const dock = notebookAt(file).parent as DockPanel;
    const layout = dock.saveLayout();
    if (layout.main?.type === 'split-area')
      Object.assign(layout.main, { orientation: 'horizontal', sizes: [0.62, 0.38] });
    dock.restoreLayout(layout);
  }, notebook.path);
  const map = page.locator('.jp-LinkedOutputView .lahar-Map[data-shows=layers][aria-busy=false]');
  for (let step = 0; step < 2; step++) await map.getByText('+', { exact: true }).click();
  await map.waitFor();
  await notebook.select(1);
  await page.mouse.move(0, 0);
  await notebook.output(2).locator('.lahar-Plot-graph .bars').waitFor();
  await notebook.save();
  await page.evaluate(async (file) => {
    const { content, context } = notebookAt(file);
    content.outerNode.scrollTop = 0;
    await context.rename('flood.ipynb');
  }, notebook.path);
  await page.getByText('Saving completed').waitFor({ state: 'hidden' });
  fs.mkdirSync(path.dirname(PICTURE), { recursive: true });
  await page.screenshot({ path: PICTURE });
});
