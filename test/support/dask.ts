import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cloneEnvironment, PYTHON } from '../../scripts/support/paths.ts';

const ON_LOOPBACK = ['--host', '127.0.0.1', '--no-dashboard', '--dashboard-address', '127.0.0.1:0'];

/** A real scheduler and its workers, each a process, on loopback. */
export class TestCluster {
  address = '';
  /** The scheduler first. */
  private readonly processes: ChildProcess[] = [];

  static async start(workers: number): Promise<TestCluster> {
    const cluster = new TestCluster();
    [, cluster.address] = await cluster.run('scheduler', ['--port', '0'], /Scheduler at:\s+(\S+)\n/);
    await Promise.all(Array.from({ length: workers }, () => cluster.addWorker()));
    return cluster;
  }

  get scheduler(): ChildProcess {
    return this.processes[0];
  }

  /** Those that have not been killed. */
  get workers(): ChildProcess[] {
    return this.processes.slice(1).filter(({ killed }) => !killed);
  }

  async addWorker(env: Record<string, string> = {}): Promise<ChildProcess> {
    const args = [this.address, '--nthreads', '1', '--no-nanny', '--memory-limit', '0'];
    return (await this.run('worker', args, /Registered to:\s+(\S+)\n/, env))[0];
  }

  async kill(child: ChildProcess): Promise<void> {
    if (child.exitCode === null && child.signalCode === null && child.kill('SIGKILL'))
      await once(child, 'exit');
  }

  async stop(): Promise<void> {
    await Promise.all(this.processes.map((child) => this.kill(child)));
  }

  /** Starts a process, and waits until its log has `ready`. */
  private run(
    role: string,
    args: readonly string[],
    ready: RegExp,
    env = {},
  ): Promise<[ChildProcess, string]> {
    const child = spawn(PYTHON, ['-P', '-m', `distributed.cli.dask_${role}`, ...args, ...ON_LOOPBACK], {
      env: { ...process.env, ...cloneEnvironment(), ...env },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.processes.push(child);
    let log = '';
    return new Promise((resolve, reject) => {
      child.on('exit', () => reject(new Error(`The Dask ${role} did not start:\n${log}`)));
      child.stderr.on('data', (chunk) => {
        const found = ready.exec((log += String(chunk)));
        if (found) resolve([child, found[1]]);
      });
    });
  }
}
