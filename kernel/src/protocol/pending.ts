import { Signal } from './errors.ts';

/**
 * Checking and page loops are synchronous, but some libraries load or read asynchronously. Code that needs such
 * a result throws `Pending`; the driver waits, then repeats the work, which is safe because evaluation is pure.
 */
export class Pending extends Signal {
  readonly ready: Promise<unknown>;

  constructor(ready: Promise<unknown>) {
    super('A result is not ready yet.');
    this.ready = ready;
  }
}

/** A synchronous getter for an asynchronous value, such as a large module loaded on first use. */
export function lazy<T>(load: () => Promise<T>): () => T {
  let loaded: { value: T } | undefined;
  let loading: Promise<unknown> | undefined;
  return () => {
    if (loaded) return loaded.value;
    loading ??= load()
      .then((value) => (loaded = { value }))
      .finally(() => (loading = undefined));
    throw new Pending(loading);
  };
}

/** Runs `work` until it no longer throws `Pending`. */
export async function settle<T>(work: () => T | Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Pending)) throw error;
      await error.ready;
    }
  }
}
