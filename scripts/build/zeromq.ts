import fs from 'node:fs';
import path from 'node:path';
import type { Plugin } from 'esbuild';
import { inRoot } from '../support/paths.ts';

const PREBUILT = inRoot('node_modules/zeromq/build');
const FOLDER = 'zeromq';

interface Addon {
  os: string;
  arch: string;
  libc: string;
  abi: number;
}

/** Makes the bundled zeromq look for its native addon beside the bundle. */
export const zeromqPlugin: Plugin = {
  name: 'zeromq',
  setup(build) {
    build.onLoad({ filter: /zeromq[\\/]lib[\\/]load-addon\.js$/ }, () => ({
      contents: `
        import { loadAddon } from 'cmake-ts/build/loader';
        export default loadAddon(import.meta.dirname + '/${FOLDER}');`,
    }));
  },
};

/** The minor version of glibc that an addon asks for; 0 if it asks for none. */
function glibcNeeded(file: string): number {
  const versions = fs.readFileSync(file, 'latin1').matchAll(/GLIBC_2\.(\d+)/g);
  return Math.max(0, ...Array.from(versions, ([, minor]) => Number(minor)));
}

/**
 * Copies one addon for each system that Node runs on. They use Node-API, so any Node can load any of them: the best
 * is the one that runs on the oldest Linux, and after that the newest.
 */
export function copyZeromqAddons(into: string): void {
  const manifest = JSON.parse(fs.readFileSync(path.join(PREBUILT, 'manifest.json'), 'utf8')) as object;
  const worstFirst = Object.entries(manifest)
    .map(([key, name]) => {
      const file = path.join(PREBUILT, ...String(name).split(/[\\/]/));
      return { ...(JSON.parse(key) as Addon), file, glibc: glibcNeeded(file) };
    })
    .filter(({ arch }) => arch !== 'ia32')
    .sort((a, b) => b.glibc - a.glibc || a.abi - b.abi);
  const best = new Map(worstFirst.map((addon) => [`${addon.os}-${addon.arch}-${addon.libc}.node`, addon]));
  const kept: Record<string, string> = {};
  fs.mkdirSync(path.join(into, FOLDER));
  for (const [name, { file, os, arch, libc, abi }] of best) {
    fs.copyFileSync(file, path.join(into, FOLDER, name));
    kept[JSON.stringify({ os, arch, libc, abi })] = name;
  }
  fs.writeFileSync(path.join(into, FOLDER, 'manifest.json'), JSON.stringify(kept));
}
