import fs from 'node:fs';
import path from 'node:path';
import { ENTRIES } from '../../kernel/src/hosts/node/entries.ts';
import { inRoot, KERNEL_BUNDLE } from '../support/paths.ts';
import { bundle } from './bundle.ts';
import { bundledLicences, writeLicenceText } from './licences.ts';
import type { Target } from './target.ts';
import { copyZeromqAddons, zeromqPlugin } from './zeromq.ts';

/** Bundled CommonJS packages still call `require` for Node's own modules. */
const REQUIRE = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";

export const kernelTarget: Target = {
  name: 'kernel',
  inputs: ['kernel/src'],
  output: KERNEL_BUNDLE,
  async build(into) {
    const metafile = await bundle({
      entryPoints: Object.entries(ENTRIES).map(([out, source]) => ({
        out,
        in: inRoot('kernel/src/hosts', source),
      })),
      outdir: into,
      platform: 'node',
      target: 'node24',
      splitting: true,
      banner: { js: REQUIRE },
      plugins: [zeromqPlugin],
    });
    copyZeromqAddons(into);
    writeLicenceText(into, bundledLicences(metafile));
    fs.writeFileSync(path.join(into, 'package.json'), '{ "type": "module" }\n');
  },
};
