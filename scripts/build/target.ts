import fs from 'node:fs';
import path from 'node:path';
import { withLock } from '../support/lock.ts';
import { CACHE, inRoot } from '../support/paths.ts';

/** How long a file of an earlier build stays, for the kernels and pages that may still load it. */
const KEEP_OLD_MS = 60 * 60 * 1000;
const STAMP = '.built';
const COMMON_INPUTS = ['package.json', 'package-lock.json', 'scripts/build'];

export interface Target {
  readonly name: string;
  /** Files and folders, from the repository's root. */
  readonly inputs: readonly string[];
  readonly output: string;
  /** Writes the whole output into the empty folder `into`. */
  build(into: string): Promise<void>;
}

function modified(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function entriesUnder(folder: string): fs.Dirent[] {
  const isFolder = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory();
  return isFolder ? fs.readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
}

function pathOf(entry: fs.Dirent): string {
  return path.join(entry.parentPath, entry.name);
}

function filesUnder(folder: string): string[] {
  return entriesUnder(folder)
    .filter((entry) => entry.isFile())
    .map((entry) => path.relative(folder, pathOf(entry)));
}

function isFresh(target: Target): boolean {
  const built = modified(path.join(target.output, STAMP));
  return [...COMMON_INPUTS, ...target.inputs]
    .flatMap((input) => [inRoot(input), ...entriesUnder(inRoot(input)).map(pathOf)])
    .every((file) => modified(file) < built);
}

/** Moves the files over one by one. Those named by their content go first, so no file names a missing one. */
function publish(from: string, to: string): void {
  const files = filesUnder(from);
  const isHashed = (file: string): boolean => /[.-]([0-9a-f]{16,}|[0-9A-Z]{8})\./.test(file);
  for (const file of [...files.filter(isHashed), ...files.filter((file) => !isHashed(file))]) {
    fs.mkdirSync(path.dirname(path.join(to, file)), { recursive: true });
    fs.renameSync(path.join(from, file), path.join(to, file));
  }
  for (const file of filesUnder(to)) {
    if (files.includes(file) || file === STAMP) continue;
    const old = path.join(to, file);
    if (!isHashed(file) || modified(old) < Date.now() - KEEP_OLD_MS) fs.rmSync(old);
  }
}

/** Builds a target if an input has changed. Several processes may ask at once. */
export async function update(target: Target): Promise<void> {
  if (isFresh(target)) return;
  await withLock(path.join(CACHE, `${target.name}.lock`), async () => {
    if (isFresh(target)) return;
    console.log(`Building the ${target.name}`);
    const staging = path.join(CACHE, target.name);
    fs.rmSync(staging, { recursive: true, force: true });
    fs.mkdirSync(staging);
    // Made before the build, so that an edit during it counts as a change.
    const stamp = `${staging}${STAMP}`;
    fs.writeFileSync(stamp, '');
    await target.build(staging);
    publish(staging, target.output);
    fs.renameSync(stamp, path.join(target.output, STAMP));
  });
}
