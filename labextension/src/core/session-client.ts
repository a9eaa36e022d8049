import { decodePayload, toPacket, type Packet } from '../../../kernel/src/protocol/binary.ts';
import type { ClientMessage, KernelMessage, OutputStatus } from '../../../kernel/src/protocol/messages.ts';
import type { Connection, OutputListener } from './connection.ts';
import { nextFrame } from './dom.ts';

/** The messages that concern the document as a whole rather than one widget. */
export type DocumentMessage = Extract<KernelMessage, { type: 'store' | 'write' | 'changed' | 'reopen' }>;

interface Outcome<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}

interface WaitingMove {
  readonly value: unknown;
  readonly commit: boolean;
  readonly outcomes: readonly Outcome<void>[];
}

const NOT_LIVE = 'This output is not connected to a kernel.';

/** The page's side of the comm protocol, over any transport. */
export class SessionClient implements Connection {
  private readonly _handleDocument: (message: DocumentMessage) => void;
  private readonly _listeners = new Map<string, Set<OutputListener>>();
  private readonly _asked = new Map<number, Outcome<unknown>>();
  private readonly _waitingMoves = new Map<string, WaitingMove>();
  private readonly _drawing = new Set<Promise<void>>();
  private _transport?: (packet: Packet) => void;
  private _outbox: ClientMessage[] = [];
  private _lastId = 0;
  private _isMoving = false;
  private _isAbsent = false;

  constructor(handleDocument: (message: DocumentMessage) => void) {
    this._handleDocument = handleDocument;
  }

  get connected(): boolean {
    return this._transport !== undefined;
  }

  /** Starts to talk to a session, with `greeting` ahead of everything else. */
  connect(transport: (packet: Packet) => void, greeting: readonly ClientMessage[]): void {
    this._transport = transport;
    this._isAbsent = false;
    this._outbox = [...greeting];
    for (const [output, listeners] of this._listeners) {
      for (const { revision } of listeners) this._outbox.push({ type: 'attach', output, revision });
    }
    this.flush();
  }

  /** There is no session, or it has gone. */
  disconnect(): void {
    this._transport = undefined;
    this._isAbsent = true;
    this._outbox = [];
    for (const outcome of this._asked.values()) outcome.reject(new Error(NOT_LIVE));
    this._asked.clear();
    for (const output of this._listeners.keys()) this._showStatus(output, { state: 'detached' });
  }

  receive(data: unknown, buffers?: readonly (ArrayBuffer | ArrayBufferView)[]): void {
    const { messages } = decodePayload(data, buffers) as { messages: KernelMessage[] };
    for (const message of messages) this._handle(message);
  }

  /** Messages of one turn of the event loop travel together. */
  send(message: ClientMessage): void {
    if (this._transport && this._outbox.push(message) === 1) queueMicrotask(() => this.flush());
  }

  flush(): void {
    const messages = this._outbox.splice(0);
    if (messages.length > 0) this._transport?.(toPacket({ messages }));
  }

  attach(output: string, listener: OutputListener): () => void {
    const listeners = this._listeners.get(output) ?? new Set();
    this._listeners.set(output, listeners.add(listener));
    if (this._isAbsent) listener.showStatus({ state: 'detached' });
    this.send({ type: 'attach', output, revision: listener.revision });
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this._listeners.delete(output);
    };
  }

  request(name: string, body?: unknown, output?: string): Promise<unknown> {
    return this._ask((id) => ({ type: 'request', id, output, name, body }));
  }

  move(output: string, value: unknown, commit: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const outcomes = [...(this._waitingMoves.get(output)?.outcomes ?? []), { resolve, reject }];
      this._waitingMoves.set(output, { value, commit, outcomes });
      if (!this._isMoving) void this._sendMoves();
    });
  }

  async reset(output: string): Promise<void> {
    for (const outcome of this._waitingMoves.get(output)?.outcomes ?? []) outcome.resolve();
    this._waitingMoves.delete(output);
    await this._ask((id) => ({ type: 'reset', id, output }));
  }

  async refresh(output: string): Promise<void> {
    await this._ask((id) => ({ type: 'refresh', id, output }));
  }

  private _ask(message: (id: number) => ClientMessage): Promise<unknown> {
    if (!this._transport) return Promise.reject(new Error(NOT_LIVE));
    return new Promise((resolve, reject) => {
      this._asked.set(++this._lastId, { resolve, reject });
      this.send(message(this._lastId));
    });
  }

  /** The kernel starts on the next value while the page is still drawing this one. */
  private async _sendMoves(): Promise<void> {
    this._isMoving = true;
    for (const [output, { value, commit, outcomes }] of this._waitingMoves) {
      this._waitingMoves.delete(output);
      try {
        await this._ask((id) => ({ type: 'move', id, output, value, commit }));
        const drawn = Promise.all(this._drawing).then(nextFrame);
        for (const outcome of outcomes) void drawn.then(() => outcome.resolve());
      } catch (error) {
        for (const outcome of outcomes) outcome.reject(error as Error);
      }
    }
    this._isMoving = false;
  }

  private _handle(message: KernelMessage): void {
    switch (message.type) {
      case 'frame':
        for (const listener of this._listeners.get(message.output) ?? []) {
          const drawn = listener.showFrame(message).finally(() => this._drawing.delete(drawn));
          this._drawing.add(drawn);
        }
        return;
      case 'status':
        return this._showStatus(message.output, message.status);
      case 'start': {
        // Of two views of one animator, only one may play.
        const [first] = this._listeners.get(message.output) ?? [];
        return first?.start();
      }
      case 'reply': {
        const outcome = this._asked.get(message.id);
        this._asked.delete(message.id);
        return message.error === undefined
          ? outcome?.resolve(message.body)
          : outcome?.reject(new Error(message.error));
      }
      default:
        return this._handleDocument(message);
    }
  }

  private _showStatus(output: string, status: OutputStatus): void {
    for (const listener of this._listeners.get(output) ?? []) listener.showStatus(status);
  }
}
