const PARENT_CHECK_MS = 1000;

/** Windows has no process groups, but there Node's children end with it in any case. */
export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Calls `leave` when the process that started the kernel has gone, unless the kernel was meant to outlive it. */
export function watchParent(leave: () => void): void {
  if (!process.env.JPY_PARENT_PID) return;
  const parent = process.ppid;
  // On Windows the variable holds a handle, not an id. Elsewhere a wrapper may stand between Jupyter and the kernel.
  const jupyter = process.platform === 'win32' ? parent : Number(process.env.JPY_PARENT_PID);
  const couldSeeJupyter = jupyter > 0 && isRunning(jupyter);
  setInterval(() => {
    if (process.ppid !== parent || (couldSeeJupyter && !isRunning(jupyter))) leave();
  }, PARENT_CHECK_MS).unref();
}

/** Ends a process that leads its own group, and whatever it started. */
export function killWithChildren(pid: number): void {
  try {
    process.kill(HAS_PROCESS_GROUPS ? -pid : pid, 'SIGKILL');
  } catch {
    // They have all ended already.
  }
}
