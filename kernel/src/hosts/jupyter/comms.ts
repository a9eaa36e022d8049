import { type Json, type Packet, toPacket } from '../../protocol/binary.ts';
import { toProblem } from '../../protocol/errors.ts';
import { COMM_TARGET, type KernelMessage } from '../../protocol/messages.ts';
import type { Publish } from './channels.ts';
import { textField } from './contents.ts';
import type { Evaluator } from './evaluator.ts';
import { isFields, type Message } from './wire.ts';

/** The ids of the messages in a packet that expect a reply. */
function questionsIn({ data }: Packet): number[] {
  const messages: unknown[] = isFields(data) && Array.isArray(data.messages) ? data.messages : [];
  return messages.flatMap((message) =>
    isFields(message) && typeof message.id === 'number' ? message.id : [],
  );
}

/** Carries the comms between the plugins and the session. */
export class Comms {
  /** The last message received on each open comm, which is the parent of what is sent on it. */
  private readonly open = new Map<string, Message>();
  private readonly evaluator: Evaluator;
  private readonly publish: Publish;

  constructor(evaluator: Evaluator, publish: Publish) {
    this.evaluator = evaluator;
    this.publish = publish;
  }

  info({ content }: Message): object {
    const ids = (content.target_name ?? COMM_TARGET) === COMM_TARGET ? [...this.open.keys()] : [];
    return { status: 'ok', comms: Object.fromEntries(ids.map((id) => [id, { target_name: COMM_TARGET }])) };
  }

  async accept(message: Message): Promise<void> {
    const id = textField(message, 'comm_id');
    this.open.set(id, message);
    if (message.content.target_name === COMM_TARGET) await this.forward('openComm', id, message);
    else this.close(id);
  }

  async receive(message: Message): Promise<void> {
    const id = textField(message, 'comm_id');
    if (!this.open.has(id)) return;
    this.open.set(id, message);
    await this.forward('receiveComm', id, message);
  }

  async forget(message: Message): Promise<void> {
    const id = textField(message, 'comm_id');
    if (this.open.delete(id)) await this.evaluator.call('closeComm', [id]);
  }

  send(id: string, { data, buffers }: Packet): void {
    const parent = this.open.get(id);
    if (parent) this.publish({ type: 'comm_msg', content: { comm_id: id, data }, buffers, parent });
  }

  /** Sends no `comm_close`, which every page that does not know the comm would log as an error. */
  drop(id: string): void {
    this.open.delete(id);
  }

  private close(id: string): void {
    const parent = this.open.get(id);
    if (this.open.delete(id))
      this.publish({ type: 'comm_close', content: { comm_id: id, data: {} }, parent });
  }

  private async forward(method: 'openComm' | 'receiveComm', id: string, message: Message): Promise<void> {
    const packet = { data: (message.content.data ?? {}) as Json, buffers: message.buffers };
    try {
      await this.evaluator.call(method, [id, packet]);
    } catch (thrown) {
      // The evaluator was lost. A slider sends nothing more until its last move has been answered.
      const error = toProblem(thrown).message;
      const messages = questionsIn(packet).map((id): KernelMessage => ({ type: 'reply', id, error }));
      if (messages.length > 0) this.send(id, toPacket({ messages }));
    }
  }
}
