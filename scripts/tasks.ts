import fs from 'node:fs';
import { buildNpmPackage } from './build/npm-package.ts';
import { install } from './setup.ts';
import { inRoot } from './support/paths.ts';
import { run, runPython, runTool, TaskError } from './support/run.ts';

type Task = (args: string[]) => void | Promise<void>;

const FORMATTED = ['kernel/src', 'labextension/src', 'scripts', 'test', '.'].map(
  (folder) => `${folder}/${folder === '.' ? '' : '**/'}*.{ts,js,mjs,css}`,
);

async function build(): Promise<void> {
  const { buildAll } = await import('./build/all.ts');
  await buildAll();
}

function lint(): void {
  runTool('prettier/bin/prettier.cjs', '--check', '--cache', ...FORMATTED);
  runTool('eslint/bin/eslint.js', '--cache', '--cache-location', 'node_modules/.cache/eslint', '.');
  runPython('ruff', 'check', '.');
  runPython('ruff', 'format', '--check', '.');
}

function format(): void {
  runTool('prettier/bin/prettier.cjs', '--write', '--cache', '--log-level', 'warn', ...FORMATTED);
  runPython('ruff', 'check', '--fix', '.');
  runPython('ruff', 'format', '.');
}

function typecheck(): void {
  runTool('typescript-native/bin/tsc', '-p', '.');
  runPython('mypy');
}

function vitest(args: string[]): void {
  runTool('vitest/vitest.mjs', 'run', ...args);
}

async function pytest(args: string[]): Promise<void> {
  await build();
  runPython('pytest', ...args);
}

async function start(args: string[]): Promise<void> {
  await build();
  // Ctrl-C is JupyterLab's to answer.
  process.on('SIGINT', () => {});
  const asRoot = process.getuid?.() === 0 ? ['--allow-root'] : [];
  runPython('jupyterlab', `--config=${inRoot('scripts/jupyterlab.json')}`, ...asRoot, ...args);
}

async function test(): Promise<void> {
  lint();
  typecheck();
  await pytest([]);
  vitest([]);
}

async function bench(args: string[]): Promise<void> {
  await build();
  run(process.execPath, ['test/bench/main.ts', ...args]);
}

function wheel(): void {
  fs.rmSync(inRoot('dist/wheel'), { recursive: true, force: true });
  runPython('build', '--wheel', '--outdir', 'dist/wheel');
}

const TASKS: Record<string, Task> = {
  setup: build,
  start,
  test,
  lint,
  format,
  typecheck,
  bench,
  wheel,
  prepack: () => buildNpmPackage(),
  'test:unit': (args) => vitest(['--project', 'unit', ...args]),
  'test:kernel': (args) => vitest(['--project', 'kernel', ...args]),
  'test:browser': (args) => vitest(['--project', 'browser', ...args]),
  'test:python': pytest,
};

const [name, ...args] = process.argv.slice(2);
try {
  if (!Object.hasOwn(TASKS, name)) throw new TaskError(`The tasks are: ${Object.keys(TASKS).join(', ')}.`);
  install();
  await TASKS[name](args);
} catch (error) {
  if (!(error instanceof TaskError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
