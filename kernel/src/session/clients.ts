import { toPacket } from '../protocol/binary.ts';
import type { SessionEvent } from '../protocol/driver.ts';
import type { KernelMessage } from '../protocol/messages.ts';

/** A tab that crashes never closes its comm, and every comm costs a copy of every frame. */
const MOST_CLIENTS = 8;

export interface Client {
  readonly commId: string;
  tab?: string;
  /** The cells of its notebook. Undefined for a client that tells no order, such as a console. */
  cells?: ReadonlySet<string>;
  /** The outputs that it has a widget for. */
  readonly attached: Set<string>;
  readonly outbox: KernelMessage[];
}

/** The pages that talk to the session. Messages wait until `flush`, so that related frames are drawn together. */
export class Clients {
  /** The one that spoke last comes last. */
  private readonly byComm = new Map<string, Client>();
  private readonly emit: (event: SessionEvent) => void;
  private readonly onGone: (commId: string) => void;

  constructor(emit: (event: SessionEvent) => void, onGone: (commId: string) => void) {
    this.emit = emit;
    this.onGone = onGone;
  }

  get all(): Client[] {
    return [...this.byComm.values()];
  }

  open(commId: string): void {
    this.byComm.set(commId, { commId, attached: new Set(), outbox: [] });
    this.emit({ kind: 'journal', key: `comm ${commId}`, entry: commId });
    for (const { commId: oldest } of this.all.slice(0, -MOST_CLIENTS)) this.close(oldest);
  }

  /** The client of a comm, which now counts as the latest to speak. */
  heardFrom(commId: string): Client | undefined {
    const client = this.byComm.get(commId);
    if (client && this.byComm.delete(commId)) this.byComm.set(commId, client);
    return client;
  }

  /** A page that was reloaded left its old comm behind. */
  greet(client: Client, tab: string): void {
    for (const other of this.all) if (other !== client && other.tab === tab) this.close(other.commId);
    client.tab = tab;
  }

  /** A page that is still there answers by opening a new comm. */
  close(commId: string): void {
    this.forget(commId);
    this.emit({ kind: 'comm', commId, packet: toPacket({ messages: [{ type: 'reopen' }] }) });
    this.emit({ kind: 'comm-close', commId });
  }

  forget(commId: string): void {
    this.byComm.delete(commId);
    this.emit({ kind: 'journal', key: `comm ${commId}`, entry: null });
    this.onGone(commId);
  }

  withCell(cell: string): Client[] {
    return this.all.filter((client) => client.cells?.has(cell));
  }

  isWatched(output: string): boolean {
    return this.all.some(({ attached }) => attached.has(output));
  }

  broadcast(message: KernelMessage): void {
    for (const client of this.byComm.values()) client.outbox.push(message);
  }

  tellWatchers(message: KernelMessage & { readonly output: string }): void {
    for (const client of this.byComm.values())
      if (client.attached.has(message.output)) client.outbox.push(message);
  }

  flush(): void {
    for (const { commId, outbox } of this.byComm.values()) {
      if (outbox.length > 0)
        this.emit({ kind: 'comm', commId, packet: toPacket({ messages: outbox.splice(0) }) });
    }
  }
}
