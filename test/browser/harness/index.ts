import { test as base, expect, inject } from 'vitest';
import { Lab } from './lab.ts';

export { expect };
export type { Notebook } from './notebook.ts';

/** `test('…', async ({ lab }) => …)`. It fails on an error in the page, and closes its notebooks afterwards. */
export const test = base.extend<{ fileLab: Lab; lab: Lab }>({
  fileLab: [
    // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern.
    async ({}, use) => {
      const lab = await Lab.connect(inject('lab'));
      await use(lab);
      await lab.close();
    },
    { scope: 'file' },
  ],
  lab: async ({ fileLab }, use) => {
    fileLab.takeProblems();
    await use(fileLab);
    const problems = fileLab.takeProblems();
    await fileLab.reset();
    expect(problems).toEqual([]);
  },
});
