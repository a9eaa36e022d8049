import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { CACHE } from '../../../scripts/support/paths.ts';

/** Only ends a hang: far above what a busy machine needs. */
const PATIENCE_MS = 120_000;
const BROWSER_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];

/** The package unpacks into the temporary folder and runs whatever it finds there, which may be another user's. */
async function unpackedBrowser(): Promise<string> {
  const { default: packed } = await import('@sparticuz/chromium');
  const usual = os.tmpdir();
  process.env.TMPDIR = path.join(CACHE, 'chromium');
  try {
    fs.mkdirSync(process.env.TMPDIR, { recursive: true });
    return await packed.executablePath();
  } finally {
    process.env.TMPDIR = usual;
  }
}

async function findBrowser(): Promise<string> {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const onPath = BROWSER_NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = process.env.CHROME_PATH || onPath.find((file) => fs.existsSync(file));
  return found ?? unpackedBrowser();
}

/** Headless Chromium with software WebGL, which can reach only loopback. */
export async function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: await findBrowser(),
    args: ['--enable-unsafe-swiftshader', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** A browser profile whose uncaught errors, console errors and requests to other machines go to `problems`. */
export async function watchedContext(browser: Browser, problems: string[]): Promise<BrowserContext> {
  const context = await browser.newContext({ viewport: { width: 1280, height: 1000 }, locale: 'en-US' });
  context.setDefaultTimeout(PATIENCE_MS);
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  context.on('weberror', (error) =>
    problems.push(`Uncaught: ${error.error().stack ?? error.error().message}`),
  );
  context.on('console', (message) => {
    if (message.type() === 'error') problems.push(`Console: ${message.text()} (${message.location().url})`);
  });
  context.on('request', (request) => {
    if (/^https?:\/\/(?!127\.0\.0\.1[:/])/.test(request.url())) problems.push(`Network: ${request.url()}`);
  });
  return context;
}
