import type { TestProject } from 'vitest/node';
import { type LabAddress, startServer } from './server.ts';

declare module 'vitest' {
  interface ProvidedContext {
    lab: LabAddress;
  }
}

/** One JupyterLab serves every browser test of a run. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const server = await startServer();
  project.provide('lab', server.address);
  return () => server.stop();
}
