import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import type { BuildOptions, Metafile, Plugin } from 'esbuild';
import { PAGE_LIBRARIES, type PageLibrary } from '../../kernel/src/protocol/page.ts';
import { PAGE_BUNDLE } from '../support/paths.ts';
import { bundle } from './bundle.ts';
import { ASSET_LOADERS } from './extension.ts';
import { bundledLicences, writeLicenceText } from './licences.ts';
import type { Target } from './target.ts';

/** Each library's entry point, and how the code that loads it on first use names it. */
const LIBRARIES: Record<PageLibrary, { readonly entry: string; readonly specifier: RegExp }> = {
  plotly: { entry: 'plotly.js-cartesian-dist-min', specifier: /^plotly\.js-cartesian-dist-min$/ },
  webgl: { entry: 'labextension/src/map/webgl.ts', specifier: /^\.\/webgl\.ts$/ },
  hdf5: { entry: 'h5wasm', specifier: /^h5wasm$/ },
};
const SCRIPTS = {
  shell: 'labextension/src/page/shell.ts',
  worker: 'kernel/src/hosts/browser/worker.ts',
};
const COMMON: BuildOptions = { format: 'iife', target: 'es2022', minify: true, loader: ASSET_LOADERS };

/** Makes an import of a library run the page's copy of it, or give nothing in a page without one. */
const separateLibraries: Plugin = {
  name: 'libraries',
  setup(build) {
    for (const name of PAGE_LIBRARIES)
      build.onResolve({ filter: LIBRARIES[name].specifier }, () => ({ path: name, namespace: 'library' }));
    build.onLoad({ filter: /./, namespace: 'library' }, ({ path: name }) => ({
      contents: `module.exports = new Function((laharLibraries.${name} ?? 'var library = {}') + ';return library')();`,
    }));
  },
};

/** Every browser reads WOFF2, so the other two copies of each font are left out. */
const oneFontFormat: Plugin = {
  name: 'fonts',
  setup(build) {
    build.onLoad({ filter: /katex\.min\.css$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file, 'utf8').replace(/,url\([^)]*\.(woff|ttf)\) format\([^)]*\)/g, ''),
      loader: 'css',
    }));
  },
};

/** The parts from which `lahar notebook export` puts a page together. */
export const pageTarget: Target = {
  name: 'page',
  inputs: ['kernel/src', 'labextension/src', 'labextension/style'],
  output: PAGE_BUNDLE,
  async build(into) {
    const plain = (name: string, entry: string, options?: BuildOptions): Promise<Metafile> =>
      bundle({ ...COMMON, entryPoints: [entry], outfile: path.join(into, name), ...options });
    const zipped = async (name: string, entry: string, options: BuildOptions): Promise<Metafile> => {
      const file = path.join(into, `${name}.js`);
      const metafile = await plain(`${name}.js`, entry, options);
      fs.writeFileSync(`${file}.gz`, gzipSync(fs.readFileSync(file)));
      fs.rmSync(file);
      return metafile;
    };
    const asLibrary = { globalName: 'library', define: { 'import.meta.url': '"about:blank"' } };
    const metafiles = await Promise.all([
      plain('boot.js', 'labextension/src/page/boot.ts'),
      plain('page.css', 'labextension/style/page.css'),
      plain('maths.css', 'katex/dist/katex.min.css', {
        loader: { '.woff2': 'dataurl' },
        plugins: [oneFontFormat],
      }),
      ...Object.entries(SCRIPTS).map(([name, entry]) =>
        zipped(name, entry, { plugins: [separateLibraries] }),
      ),
      ...PAGE_LIBRARIES.map((name) => zipped(name, LIBRARIES[name].entry, asLibrary)),
    ]);
    const outputs = Object.fromEntries(metafiles.flatMap((metafile) => Object.entries(metafile.outputs)));
    writeLicenceText(into, bundledLicences({ inputs: {}, outputs }));
  },
};
