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
    const { dask: current } = this;
    if (current?.address === address && current.isConnected) {
      // A cell that starts with %dask is run again and again, and needs a new connection only if this one is lost.
      await current.ready(cancelled).catch((error: unknown) => {
        if (current.isConnected) throw error;
      });
      if (current.isConnected) return;
    }
    const dask = await this.connect(address);
    await dask?.ready(cancelled).catch((error: unknown) => {
      void dask.close();
      throw error;
    });
    await this.adopt(dask);
  }

  override async resumeDask(address: string): Promise<void> {
    await this.adopt(await this.connect(address));
  }

  async dispose(): Promise<void> {
    await Promise.all([this.pool?.dispose(), this.dask?.close()]);
  }

  private async connect(address: string): Promise<DaskTransport | undefined> {
    if (address === 'off') return undefined;
    const { DaskTransport } = await import('./cluster/dask.ts');
    return new DaskTransport(address, this.threads, this.host);
  }

  private async adopt(dask: DaskTransport | undefined): Promise<void> {
    const earlier = this.dask;
    this.dask = dask;
    this.engine.useCluster(dask?.cluster);
    await earlier?.close();
  }
}
