import type { Workspace } from '../project/workspace.ts';

/** Where a notebook computes, as its last `%dask` that worked has it. */
export class ClusterChoice {
  address = 'off';
  private readonly workspace: Workspace;
  private readonly isFixed: boolean;

  /** `isFixed` if the command line chose, which `%dask` must then leave alone. */
  constructor(workspace: Workspace, isFixed = false) {
    this.workspace = workspace;
    this.isFixed = isFixed;
  }

  async choose(address: string, cancelled?: () => boolean): Promise<void> {
    if (this.isFixed) return;
    await this.workspace.useDask?.(address, cancelled);
    this.address = address;
  }

  /** Goes back to an earlier choice. If that cluster has gone, whatever next needs it says so. */
  async returnTo(address: string): Promise<void> {
    if (this.isFixed || address === this.address) return;
    await this.workspace.resumeDask?.(address);
    this.address = address;
  }
}
