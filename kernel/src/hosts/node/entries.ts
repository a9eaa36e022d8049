/** The modules that start a process or a thread: each one's name in the bundle, and its source under hosts/. */
export const ENTRIES = {
  cli: 'cli/main.ts',
  kernel: 'jupyter/kernel.ts',
  evaluator: 'jupyter/evaluator-thread.ts',
  worker: 'node/worker.ts',
} as const;

/** Whether this is the bundle, whose files all lie in one folder, or the source. */
export const IS_BUNDLED = import.meta.url.endsWith('.js');

export function entryUrl(name: keyof typeof ENTRIES): URL {
  return new URL(IS_BUNDLED ? `./${name}.js` : `../${ENTRIES[name]}`, import.meta.url);
}

/** The Python that Lahar is installed in, which the launcher names. */
export function pythonExecutable(): string {
  return process.env.LAHAR_PYTHON ?? (process.platform === 'win32' ? 'python' : 'python3');
}
