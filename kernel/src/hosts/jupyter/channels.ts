import { Reply, Router, type Socket, XPublisher } from 'zeromq';
import { LaharError } from '../../protocol/errors.ts';
import type { ChannelName, Connection } from './connection.ts';
import { log, logError } from './log.ts';
import { type Frame, type Message, type Outgoing, Wire } from './wire.ts';

/** A client that sends a larger part of a message is disconnected. */
const MAX_PART_BYTES = 256 * 2 ** 20;
/** How many messages wait for a client that has stopped reading, before newer ones are dropped. */
const BACKLOG = 20_000;
const SUBSCRIBE = 1;

/** With no time-out a send never waits, so messages leave in the order of the calls. */
const OPTIONS = { sendTimeout: 0, sendHighWaterMark: BACKLOG, linger: 1000, maxMessageSize: MAX_PART_BYTES };

export type Publish = (message: Outgoing) => void;

/** A message from a client, and the way to answer it. */
export interface Request extends Message {
  reply(content: object): void;
}

async function receiveAll(socket: AsyncIterable<Buffer[]>, take: (frames: Buffer[]) => void): Promise<void> {
  for await (const frames of socket) take(frames);
}

/** The kernel's five sockets. */
export class Channels {
  private readonly connection: Connection;
  private readonly wire: Wire;
  private readonly sockets = {
    // A client that connects again under its old name takes over from its dead connection.
    shell: new Router({ ...OPTIONS, handover: true }),
    control: new Router({ ...OPTIONS, handover: true }),
    stdin: new Router(OPTIONS),
    iopub: new XPublisher({ ...OPTIONS, verbosity: 'allSubs' }),
    hb: new Reply(OPTIONS),
  } satisfies Record<ChannelName, Socket>;

  constructor(connection: Connection) {
    this.connection = connection;
    this.wire = new Wire(connection.key, connection.algorithm);
  }

  async bind(): Promise<void> {
    const bindings = Object.entries(this.connection.addresses).map(([name, address]) =>
      this.sockets[name as ChannelName].bind(address).catch((error: Error) => {
        throw new LaharError('usage', `The kernel cannot listen on ${address}: ${error.message}.`);
      }),
    );
    await Promise.all(bindings);
  }

  /** Hands over each request of the shell and control channels, until the sockets are closed. */
  async serve(handle: (request: Request) => void): Promise<void> {
    const { shell, control, iopub, hb } = this.sockets;
    await Promise.all([
      receiveAll(iopub, ([event]) => this.welcome(event)),
      receiveAll(hb, (frames) => this.send(hb, frames)),
      ...[shell, control].map((socket) =>
        receiveAll(socket, (frames) => this.accept(socket, frames, handle)),
      ),
    ]);
  }

  readonly publish: Publish = (message) => {
    this.send(this.sockets.iopub, this.wire.encode([message.type], message));
  };

  close(): void {
    for (const socket of Object.values(this.sockets)) socket.close();
  }

  /** Tells a new subscriber that it will miss nothing from now on, which spares it a retry. */
  private welcome(event: Buffer): void {
    if (event[0] !== SUBSCRIBE) return;
    const subscription = event.subarray(1).toString();
    const message = { type: 'iopub_welcome', content: { subscription } };
    this.send(this.sockets.iopub, this.wire.encode([subscription], message));
  }

  private accept(socket: Router, frames: Buffer[], handle: (request: Request) => void): void {
    let parent: Message;
    try {
      parent = this.wire.decode(frames);
    } catch (error) {
      return log(`Dropped a message: ${(error as Error).message}.`);
    }
    const type = parent.type.replace(/_request$/, '_reply');
    handle({
      ...parent,
      reply: (content) => this.send(socket, this.wire.encode(parent.identities, { type, content, parent })),
    });
  }

  private send(socket: Router | XPublisher | Reply, frames: Frame[]): void {
    if (!socket.closed) socket.send(frames).catch(logError);
  }
}
