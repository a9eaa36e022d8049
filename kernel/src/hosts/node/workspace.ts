import { availableParallelism } from 'node:os';
import type { WorkerPool } from '../../engine/pool.ts';
import { Workspace, type WorkspaceOptions } from '../../project/workspace.ts';
import type { DaskTransport } from './cluster/dask.ts';
import { createNodeHost } from './host.ts';
import { createPool } from './threads.ts';

export interface NodeWorkspaceOptions extends Pick<WorkspaceOptions, 'seed' | 'cacheBytes' | 'functions'> {
  /** By default the working folder. */
  readonly directory?: string;
  /** By default `LAHAR_THREADS`, or else one for each core. */
  readonly threads?: number;
}

function defaultThreads(): number {
  const given = Number(process.env.LAHAR_THREADS);
  return Number.isInteger(given) && given > 0 ? given : availableParallelism();
}

/** A workspace on this machine's files and threads. Idle threads do not keep the process alive. */
export class NodeWorkspace extends Workspace {
  readonly pool: WorkerPool | undefined;
  private readonly threads: number;
  private dask: DaskTransport | undefined;

  constructor({
    directory = process.cwd(),
    threads = defaultThreads(),
    ...options
  }: NodeWorkspaceOptions = {}) {
    const pool = createPool(threads);
    super({ ...options, directory, host: createNodeHost(), executor: pool });
    this.pool = pool;
    this.threads = threads;
  }

  override async useDask(address: string, cancelled?: () => boolean): Promise<void> {
    const earlier = this.dask;
    if (address === 'off') {
      this.dask = undefined;
      this.engine.useCluster(undefined);
    } else {
      const { clusterOn, DaskTransport } = await import('./cluster/dask.ts');
      this.dask = await DaskTransport.connect(address, this.threads, this.host, cancelled);
      this.engine.useCluster(clusterOn(this.dask));
    }
    await earlier?.close();
  }

  async dispose(): Promise<void> {
    await Promise.all([this.pool?.dispose(), this.dask?.close()]);
  }
}
