/** The modules that start a process or a thread: each one's name in the bundle, and its source under hosts/. */
export const ENTRIES = {
  cli: 'cli/main.ts',
  kernel: 'jupyter/kernel.ts',
  evaluator: 'jupyter/evaluator-process.ts',
  session: 'jupyter/evaluator-thread.ts',
  worker: 'node/worker.ts',
  hasher: 'node/hash-worker.ts',
  python: 'node/python-bridge.ts',
  cluster: 'node/cluster/engine-process.ts',
} as const;

export function entryUrl(name: keyof typeof ENTRIES): URL {
  // As source, and in the npm package, each module is a file of its own. The bundle's files lie in one folder.
  const extension = /\/node\/entries(\.[jt]s)$/.exec(import.meta.url)?.[1];
  return new URL(
    extension ? `../${ENTRIES[name].replace('.ts', extension)}` : `./${name}.js`,
    import.meta.url,
  );
}

/** The folder of the built parts of an exported page: beside the bundle in a wheel, and in the same place in a clone. */
export function pageFolder(): URL {
  const isSource = /\/node\/entries\.[jt]s$/.test(import.meta.url);
  return new URL(isSource ? '../../../python/lahar/page/dist/' : '../page/dist/', import.meta.url);
}

/** The Python that Lahar is installed in, which the launcher names. */
export function installedPython(): string {
  return process.env.LAHAR_INSTALLED_PYTHON || (process.platform === 'win32' ? 'python' : 'python3');
}

/** The Python for users' functions. */
export function pythonExecutable(): string {
  return process.env.LAHAR_PYTHON || installedPython();
}

/** Where the lessons may be: beside the bundle in a wheel, or in a clone, whose bundle lies as deep as this file. */
export function lessonFolders(): URL[] {
  return ['../lessons', '../../../../notebooks'].map((path) => new URL(path, import.meta.url));
}
