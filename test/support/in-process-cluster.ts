import type { Limits } from '../../kernel/src/engine/cluster/dispatch.ts';
import { clusterOn } from '../../kernel/src/engine/cluster/index.ts';
import type { Brief, Submission, Transport } from '../../kernel/src/engine/cluster/transport.ts';
import { JobServer } from '../../kernel/src/engine/cluster/worker.ts';
import { briefBytes, PacketServer, requestBytes } from '../../kernel/src/hosts/node/cluster/packets.ts';
import { decode } from '../../kernel/src/hosts/node/cluster/wire.ts';
import { createNodeHost } from '../../kernel/src/hosts/node/host.ts';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import type { Host } from '../../kernel/src/protocol/host.ts';
import { NOTEBOOKS } from './evaluate.ts';

const host = createNodeHost();

/** One worker in this process, reached through the same bytes as a real one. */
class InProcess implements Transport {
  readonly slots: number;
  readonly held = new Map<string, Uint8Array[]>();
  readonly jobs: string[] = [];
  /** The most that one job has been given. */
  mostBytes = 0;
  private readonly server: PacketServer;
  private queue: Promise<unknown> = Promise.resolve();
  private count = 0;

  constructor(slots: number, workerHost: Host) {
    this.slots = slots;
    this.server = new PacketServer(new JobServer(workerHost, 'one'), host);
  }

  broadcast(brief: Brief): string {
    this.held.set(`${++this.count}`, [briefBytes(brief, host)]);
    return `${this.count}`;
  }

  submit({ request, brief }: Submission): { key: string; answer: Promise<unknown> } {
    const key = `${++this.count}`;
    const { bytes, names } = requestBytes(request);
    const packet = {
      ...{ request: bytes, names, isBriefed: brief !== undefined },
      brief: brief === undefined ? new Uint8Array() : this.held.get(brief)![0],
      inputs: names.map(([job, position]) => this.held.get(job)![position + 1]),
    };
    this.jobs.push(request.name);
    const given = [bytes, packet.brief, ...packet.inputs].reduce((sum, { length }) => sum + length, 0);
    this.mostBytes = Math.max(this.mostBytes, given);
    this.held.set(key, []);
    const answer = new Promise((resolve) => {
      this.queue = this.queue.then(async () => {
        const parts = await this.server.perform(packet);
        if (this.held.get(key)?.push(...parts)) resolve(decode(parts[0], host));
      });
    });
    return { key, answer };
  }

  release(keys: readonly string[]): void {
    for (const key of keys) this.held.delete(key);
  }
}

export function onCluster(
  limits?: Limits,
  { directory = NOTEBOOKS, slots = 2, workerHost = host } = {},
): { workspace: NodeWorkspace; transport: InProcess } {
  const workspace = new NodeWorkspace({ directory, threads: 1 });
  const transport = new InProcess(slots, workerHost);
  workspace.engine.useCluster(clusterOn(transport, limits));
  return { workspace, transport };
}
