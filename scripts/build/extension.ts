import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Configuration } from '@rspack/core';
import { EXTENSION_BUNDLE, inRoot } from '../support/paths.ts';
import { TaskError } from '../support/run.ts';
import { bundle } from './bundle.ts';
import { bundledLicences, writeLicenceText } from './licences.ts';
import type { Target } from './target.ts';

const require = createRequire(inRoot('labextension/package.json'));
const CORE_PACKAGE = require.resolve('@jupyterlab/core-meta/core.package.json');
/** The package that JupyterLab's builder sees: plain JavaScript that imports only what JupyterLab provides. */
const STAGE = inRoot('labextension/lib');

/** How the widgets' source imports files that are not code. */
export const ASSET_LOADERS = { '.svg': 'text', '.png': 'dataurl' } as const;

function writeStageManifest(into: string): void {
  const { name, description, license, jupyterlab } = require('./package.json') as Record<string, object>;
  const { version } = require('../package.json') as { version: string };
  fs.cpSync(inRoot('labextension/schema'), path.join(STAGE, 'schema'), { recursive: true });
  const manifest = {
    name,
    version,
    description,
    license,
    main: 'index.js',
    style: 'index.css',
    jupyterlab: {
      ...jupyterlab,
      schemaDir: 'schema',
      outputDir: path.relative(STAGE, into),
    },
  };
  fs.writeFileSync(path.join(STAGE, 'package.json'), JSON.stringify(manifest, null, 2));
}

/** Wraps the staged package for module federation. esbuild has already minified it and listed the licences. */
async function federate(): Promise<void> {
  const generateConfig = require('@jupyter/builder/lib/extensionConfig').default as (
    options: object,
  ) => Configuration[];
  const { rspack } = require('@rspack/core') as typeof import('@rspack/core');
  const [config] = generateConfig({ packagePath: STAGE, corePackageFile: CORE_PACKAGE });
  const compiler = rspack({
    ...config,
    context: STAGE,
    performance: false,
    optimization: { minimize: false, concatenateModules: false, innerGraph: false, usedExports: false },
    plugins: config.plugins?.filter((plugin) => !/License/.test(plugin ? plugin.constructor.name : '')),
  });
  await new Promise<void>((resolve, reject) => {
    compiler.run((error, stats) => {
      const failure = error?.message ?? (stats?.hasErrors() && stats.toString('errors-only'));
      compiler.close(() => (failure ? reject(new TaskError(failure)) : resolve()));
    });
  });
}

export const extensionTarget: Target = {
  name: 'extension',
  inputs: [
    ...['src', 'style', 'schema', 'package.json'].map((name) => `labextension/${name}`),
    ...['protocol', 'lexer', 'syntax'].map((name) => `kernel/src/${name}`),
  ],
  output: EXTENSION_BUNDLE,
  async build(into) {
    fs.rmSync(STAGE, { recursive: true, force: true });
    const { resolutions } = require(CORE_PACKAGE) as { resolutions: object };
    const metafile = await bundle({
      entryPoints: ['labextension/src/index.ts'],
      outdir: STAGE,
      target: 'es2022',
      splitting: true,
      minify: true,
      external: Object.keys(resolutions),
      loader: ASSET_LOADERS,
    });
    writeStageManifest(into);
    await federate();
    const packages = bundledLicences(metafile);
    writeLicenceText(into, packages);
    fs.writeFileSync(path.join(into, 'static/third-party-licenses.json'), JSON.stringify({ packages }));
    const installation = { packageManager: 'python', packageName: 'lahar' };
    fs.writeFileSync(path.join(into, 'install.json'), JSON.stringify(installation));
  },
};
