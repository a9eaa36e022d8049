import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '../..');

export function inRoot(...parts: string[]): string {
  return path.join(ROOT, ...parts);
}

const VENV_BIN = inRoot('.venv', process.platform === 'win32' ? 'Scripts' : 'bin');

export const PYTHON = path.join(VENV_BIN, 'python');
export const KERNEL_BUNDLE = inRoot('kernel/python/lahar/dist');
export const PAGE_BUNDLE = inRoot('kernel/python/lahar/page/dist');
export const EXTENSION_BUNDLE = inRoot('labextension/dist');
export const CACHE = inRoot('node_modules/.cache/lahar');

/** Variables that make a child process use the clone's own Node and Python, and keep its files in the clone. */
export function cloneEnvironment(): Record<string, string> {
  const state = inRoot('.venv/var');
  return {
    PATH: [path.dirname(process.execPath), VENV_BIN, process.env.PATH].join(path.delimiter),
    LAHAR_INSTALLED_PYTHON: PYTHON,
    JUPYTER_CONFIG_DIR: path.join(state, 'config'),
    JUPYTER_DATA_DIR: path.join(state, 'data'),
    JUPYTER_RUNTIME_DIR: path.join(state, 'runtime'),
    IPYTHONDIR: path.join(state, 'ipython'),
  };
}
