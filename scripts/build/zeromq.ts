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

/**
 * Copies one addon for each system that Node runs on. They use Node-API, so any Node can load any of them, and
 * the one built for the oldest Node asks the least of the system's C library.
 */
export function copyZeromqAddons(into: string): void {
  const manifest = JSON.parse(fs.readFileSync(path.join(PREBUILT, 'manifest.json'), 'utf8')) as object;
  const addons = Object.entries(manifest)
    .map(([key, file]) => ({ ...(JSON.parse(key) as Addon), file: String(file).replaceAll('\\', '/') }))
    .filter(({ arch }) => arch !== 'ia32')
    .sort((a, b) => b.abi - a.abi);
  const oldest = new Map(addons.map((addon) => [`${addon.os}-${addon.arch}-${addon.libc}.node`, addon]));
  const kept: Record<string, string> = {};
  fs.mkdirSync(path.join(into, FOLDER));
  for (const [name, { file, os, arch, libc, abi }] of oldest) {
    fs.copyFileSync(path.join(PREBUILT, file), path.join(into, FOLDER, name));
    kept[JSON.stringify({ os, arch, libc, abi })] = name;
  }
  fs.writeFileSync(path.join(into, FOLDER, 'manifest.json'), JSON.stringify(kept));
}
