import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { EXTENSION_BUNDLE, inRoot, PYTHON } from './support/paths.ts';
import { run } from './support/run.ts';

/** Runs `work` unless it has already run on the present content of `inputs`. */
function whenChanged(stamp: string, inputs: string[], work: () => void): void {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(fs.readFileSync(inRoot(input)));
  const digest = hash.digest('hex');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === digest) return;
  work();
  fs.writeFileSync(stamp, digest);
}

function installNodePackages(): void {
  const home = path.resolve(process.execPath, process.platform === 'win32' ? '..' : '../..');
  const npm = path.join(home, 'lib/node_modules/npm/bin/npm-cli.js');
  const command = fs.existsSync(inRoot('node_modules')) ? ['install', '--no-save'] : ['ci'];
  console.log('Installing npm packages');
  run(process.execPath, [npm, ...command, '--ignore-scripts', '--loglevel=error']);
}

function installPythonPackages(): void {
  console.log('Installing Python packages');
  run(PYTHON, ['-m', 'pip', 'install', '--quiet', '--editable', '.[dev]'], { SKIP_JUPYTER_BUILDER: '1' });
}

/** JupyterLab then serves each new build without another install. */
function linkExtension(): void {
  const link = inRoot('.venv/share/jupyter/labextensions/@lahar/labextension');
  if (fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  fs.rmSync(link, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(EXTENSION_BUNDLE, link, 'junction');
}

/** Installs what is missing or out of date. Nothing here may import a package: there may be none yet. */
export function install(): void {
  whenChanged(inRoot('node_modules/.installed'), ['package-lock.json'], installNodePackages);
  whenChanged(inRoot('.venv/.installed'), ['pyproject.toml', 'kernel/spec/kernel.json'], () => {
    // pip would otherwise remove its earlier copy of the extension through the link.
    fs.rmSync(inRoot('.venv/share/jupyter/labextensions/@lahar'), { recursive: true, force: true });
    installPythonPackages();
  });
  linkExtension();
  // JupyterLab runs CommonJS scripts in .venv, which would otherwise take this project's module type.
  fs.writeFileSync(inRoot('.venv/package.json'), '{ "type": "commonjs" }\n');
}
