import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { cloneEnvironment, inRoot, PYTHON } from '../../scripts/support/paths.ts';

export const THREADS = 2;
/** Timed runs of each side, after one that fills the system's file cache. `LAHAR_BENCH_RUNS` sets it. */
export const RUNS = Number(process.env.LAHAR_BENCH_RUNS ?? 5);

const HOME = inRoot('.bench');
export const PEER_PREFIX = path.join(HOME, 'venv');
export const PEER_PYTHON = path.join(PEER_PREFIX, path.relative(inRoot('.venv'), PYTHON));
export const PEER_KERNEL = 'peer';
export const LAHAR = path.join(path.dirname(PYTHON), 'lahar');

export const peerScript = (name: string): string => inRoot('test/bench/peers', name);

export function output(command: readonly string[], cwd = HOME): string {
  const env = { ...process.env, ...cloneEnvironment() };
  return execFileSync(command[0], command.slice(1), {
    cwd,
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

/** A folder of the benchmark's own, filled once by `make`, and again whenever `recipe` changes. */
export function prepared(name: string, recipe: string, make: (folder: string) => void): string {
  const folder = path.join(HOME, name);
  const stamp = path.join(folder, 'recipe');
  const wanted = fs.readFileSync(peerScript(recipe), 'utf8');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === wanted) return folder;
  console.error(`Preparing .bench/${name}`);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  make(folder);
  fs.writeFileSync(stamp, wanted);
  return folder;
}

/** Installs the peers in an environment of their own, and gives their versions. */
export function installPeers(): string {
  fs.mkdirSync(cloneEnvironment().IPYTHONDIR, { recursive: true });
  prepared('venv', 'requirements.txt', (folder) => {
    output([PYTHON, '-m', 'venv', folder]);
    output([PEER_PYTHON, '-m', 'pip', 'install', '--quiet', '-r', peerScript('requirements.txt')]);
    output([PEER_PYTHON, '-m', 'ipykernel', 'install', '--sys-prefix', '--name', PEER_KERNEL]);
  });
  // JupyterLab and its clients find the peers' kernel and widgets there.
  process.env.JUPYTER_PATH = path.join(PEER_PREFIX, 'share/jupyter');
  const names = fs.readFileSync(peerScript('requirements.txt'), 'utf8').trim().split('\n');
  const program =
    "import sys, importlib.metadata as m; print(', '.join(f'{n} {m.version(n)}' for n in sys.argv[1:]))";
  return output([PEER_PYTHON, '-c', program, ...names]).trim();
}
