import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { lahar, projectWith } from '../../support/command-line.ts';
import type { Lab } from './lab.ts';
import { eventually } from './outputs.ts';

/** Opens a page from disk with every request refused, and waits until its model runs. */
export async function openPage(lab: Lab, file: string, isPhone = false): Promise<Page> {
  const page = await lab.context.newPage();
  if (isPhone) {
    await page.setViewportSize({ width: 375, height: 700 });
    const session = await lab.context.newCDPSession(page);
    await session.send('Emulation.setTouchEmulationEnabled', { enabled: true });
  }
  await page.route(/^(?!file:|blob:|data:)/, (route) => route.abort());
  await page.goto(pathToFileURL(file).href);
  await page.locator('body:is([data-state=live], [data-state=failed])').waitFor();
  expect(await page.locator('body > header [role=status]').textContent()).toBe('');
  await page.locator('.lahar-Page-fallback:visible').first().waitFor({ state: 'hidden' });
  return page;
}

/** Exports a notebook, and opens the page alone in another folder. */
export async function exported(
  lab: Lab,
  directory: string,
  { name = 'test.ipynb', isPhone = false } = {},
): Promise<{ page: Page; report: string; bytes: number }> {
  const file = path.join(projectWith(), 'page.html');
  const { code, out, err } = await lahar(['notebook', 'export', name, '--html', file], directory);
  expect(code, err).toBe(0);
  return { page: await openPage(lab, file, isPhone), report: out, bytes: fs.statSync(file).size };
}

/** The code cell of this number, from 1. */
export function cell(page: Page, count: number): Locator {
  return page.locator(`section[data-count="${count}"]`);
}

export async function shows(page: Page, count: number, text: string): Promise<void> {
  await eventually(() => cell(page, count).locator('.lahar-Value').last().textContent()).toBe(text);
}
