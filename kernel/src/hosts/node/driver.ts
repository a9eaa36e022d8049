import { DISPLAY_FUNCTIONS } from '../../display/index.ts';
import type { NotebookDriver } from '../../protocol/driver.ts';
import { createDriver } from '../../session/driver.ts';
import type { SessionOptions } from '../../session/session.ts';
import { NodeWorkspace, type NodeWorkspaceOptions } from './workspace.ts';

export type NodeDriverOptions = Omit<SessionOptions, 'workspace'> &
  Pick<NodeWorkspaceOptions, 'threads' | 'seed'>;

/** A notebook session on this machine's files and threads. */
export function createNodeDriver(options: NodeDriverOptions): NotebookDriver {
  const { directory, threads, seed } = options;
  const workspace = new NodeWorkspace({ directory, threads, seed, functions: DISPLAY_FUNCTIONS });
  const driver = createDriver({ ...options, workspace });
  return {
    ...driver,
    async dispose() {
      await driver.dispose();
      await workspace.dispose();
    },
  };
}
