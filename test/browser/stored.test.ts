import { readdirSync, readFileSync } from 'node:fs';
import { inRoot } from '../../scripts/support/paths.ts';
import { storedCells } from '../support/ipynb.ts';
import { expect, test } from './harness/index.ts';
import { eventually } from './harness/outputs.ts';

const FIXTURES = inRoot('test/unit/promises/fixtures');

for (const version of readdirSync(FIXTURES).filter((name) => /^\d/.test(name))) {
  test(`the outputs that version ${version} stored are drawn with no kernel`, async ({ lab }) => {
    const path = `${FIXTURES}/${version}/saved.ipynb`;
    const files = { 'saved.ipynb': readFileSync(path, 'utf8') };
    const notebook = await lab.open('saved.ipynb', { files, kernel: false });
    for (const [index, { outputs = [] }] of storedCells(path).entries()) {
      await notebook.select(index);
      const drawn = notebook.output(index).locator('.lahar-Output[data-revision]');
      await eventually(() => drawn.count()).toBe(outputs.filter(({ data }) => data).length);
    }
    expect(await notebook.output(2).textContent()).toContain('A rise of 0.5 m');
  });
}
