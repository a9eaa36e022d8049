import { build, type BuildOptions, type Metafile } from 'esbuild';
import { ROOT } from '../support/paths.ts';
import { TaskError } from '../support/run.ts';

/** Runs esbuild, which prints its own errors. */
export async function bundle(options: BuildOptions): Promise<Metafile> {
  try {
    const result = await build({
      absWorkingDir: ROOT,
      bundle: true,
      format: 'esm',
      logLevel: 'error',
      legalComments: 'none',
      ...options,
      metafile: true,
    });
    return result.metafile;
  } catch (error) {
    throw error instanceof Error && 'errors' in error ? new TaskError('The bundle did not build.') : error;
  }
}
