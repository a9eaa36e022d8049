import { onTestFinished } from 'vitest';
import { createNodeDriver, type NodeDriverOptions } from '../../kernel/src/hosts/node/driver.ts';
import { decodePayload, type Json, toPacket } from '../../kernel/src/protocol/binary.ts';
import type { CellEvent, NotebookDriver, SessionEvent } from '../../kernel/src/protocol/driver.ts';
import { formatProblem } from '../../kernel/src/protocol/format-problem.ts';
import type { ClientMessage, KernelMessage, OutputStatus } from '../../kernel/src/protocol/messages.ts';
import { type MimeBundle, storedOutputOf } from '../../kernel/src/protocol/mime.ts';
import { createDriver } from '../../kernel/src/session/driver.ts';
import type { SessionOptions } from '../../kernel/src/session/session.ts';
import { rewriteCalls } from '../../kernel/src/syntax/rewrite.ts';
import { NOTEBOOKS } from './evaluate.ts';

/** An output as a page knows it. */
export interface TestOutput {
  readonly id: string;
  /** What the notebook's file would hold. */
  bundle: MimeBundle;
  /** What its widget draws. */
  payload: Record<string, unknown>;
  revision?: number;
  status: OutputStatus;
  /** How many frames have come since the cell ran. */
  frames: number;
}

export interface TestCell {
  readonly id: string;
  source: string;
  outputs: TestOutput[];
  events: CellEvent[];
  error?: string;
}

/** With a `workspace` of its own, the session uses that instead of making one. */
type KernelOptions = Partial<NodeDriverOptions & SessionOptions>;

type WithoutId<Message> = Message extends unknown ? Omit<Message, 'id'> : never;

/** A session with no Jupyter around it. */
export class TestKernel {
  readonly journal = new Map<string, Json>();
  readonly interrupt = new Int32Array(1);
  readonly events: SessionEvent[] = [];
  readonly listeners = new Map<string, (messages: KernelMessage[]) => void>();
  driver: NotebookDriver;
  private readonly options: KernelOptions;

  constructor(options: KernelOptions = {}) {
    this.options = options;
    this.driver = this.start();
    onTestFinished(() => this.driver.dispose());
  }

  /** As when the session's thread had to be stopped. */
  async replace(): Promise<void> {
    await this.driver.dispose();
    this.driver = this.start(structuredClone(this.journal));
  }

  /** Runs code as a client without the plugins does. Gives the plain text of what it shows, or its error. */
  async run(code: string, cellId?: string): Promise<string[]> {
    const texts: string[] = [];
    const result = await this.driver.execute({ code, cellId }, (event) => {
      if (event.kind === 'display') texts.push(event.bundle['text/plain'] as string);
      if (event.kind === 'stream') texts.push(event.text);
      if (event.kind === 'clear') texts.length = 0;
    });
    return result.status === 'ok' ? texts : [formatProblem(result.problem)];
  }

  private start(journal?: Map<string, Json>): NotebookDriver {
    const emit = (event: SessionEvent): void => {
      if (event.kind === 'comm') {
        const { messages } = decodePayload(event.packet.data, event.packet.buffers) as {
          messages: KernelMessage[];
        };
        this.listeners.get(event.commId)?.(messages);
      } else if (event.kind !== 'journal') this.events.push(event);
      else if (event.entry === null) this.journal.delete(event.key);
      else this.journal.set(event.key, structuredClone(event.entry));
    };
    const options = {
      directory: NOTEBOOKS,
      threads: 1,
      ...this.options,
      interrupt: this.interrupt,
      journal,
      emit,
    };
    const { workspace } = options;
    return workspace ? createDriver({ ...options, workspace }) : createNodeDriver(options);
  }
}

let comms = 0;

/** A notebook in a page, doing what the plugins do. */
export class TestNotebook {
  readonly kernel: TestKernel;
  readonly cells: TestCell[];
  /** All that the kernel has said, unless `keepsMessages` is off. */
  readonly messages: KernelMessage[] = [];
  keepsMessages = true;
  private commId = '';
  private lastId = 0;
  private lastReply?: KernelMessage & { type: 'reply' };

  constructor(sources: readonly string[], kernel = new TestKernel()) {
    this.kernel = kernel;
    this.cells = sources.map((source, index) => ({ id: `cell-${index}`, source, outputs: [], events: [] }));
  }

  /** Opens a notebook and runs it all. Any cell's error is thrown. */
  static async ran(sources: readonly string[], options?: KernelOptions): Promise<TestNotebook> {
    const notebook = new TestNotebook(sources, new TestKernel(options));
    await notebook.connect();
    for (const index of sources.keys()) {
      const { error } = await notebook.run(index);
      if (error) throw new Error(error);
    }
    return notebook;
  }

  async connect(tab = `tab ${++comms}`): Promise<void> {
    this.commId = `comm ${++comms}`;
    this.kernel.listeners.set(this.commId, (messages) =>
      messages.forEach((message) => this.receive(message)),
    );
    await this.kernel.driver.openComm(this.commId, toPacket({ messages: [{ type: 'hello', tab }] }));
    await this.sendOrder();
    for (const cell of this.cells) await this.attach(cell);
  }

  send(...messages: unknown[]): Promise<void> {
    return this.kernel.driver.receiveComm(this.commId, toPacket({ messages }));
  }

  sendOrder(): Promise<void> {
    return this.send({ type: 'order', cells: this.cells.map(({ id }) => id) });
  }

  async run(index: number, source = this.cells[index].source): Promise<TestCell> {
    const cell = Object.assign(this.cells[index], {
      source,
      outputs: [] as TestOutput[],
      events: [] as CellEvent[],
    });
    const result = await this.kernel.driver.execute(
      { code: source, cellId: cell.id, count: index + 1 },
      (event) => {
        cell.events.push(event);
        if (event.kind === 'clear') cell.outputs = [];
        if (event.kind !== 'display') return;
        const { snapshot, revision } = storedOutputOf(event.bundle)?.stored ?? {};
        const payload = decodePayload(snapshot) as TestOutput['payload'];
        cell.outputs.push({
          id: event.displayId,
          bundle: event.bundle,
          payload,
          revision,
          status: { state: 'pending' },
          frames: 0,
        });
      },
    );
    cell.error = result.status === 'ok' ? undefined : formatProblem(result.problem);
    await this.attach(cell);
    for (const output of cell.outputs) output.frames = 0;
    return cell;
  }

  output(cell: number, index = 0): TestOutput {
    return this.cells[cell].outputs[index];
  }

  /** The text that a plain value shows now. */
  text(cell: number, index = 0): unknown {
    return this.output(cell, index).payload.text;
  }

  /** Sends a message that has an answer. A refusal is thrown. */
  async ask(message: WithoutId<Extract<ClientMessage, { id: number }>>): Promise<unknown> {
    await this.send({ ...message, id: ++this.lastId });
    if (this.lastReply?.id !== this.lastId) throw new Error('No reply came.');
    if (this.lastReply.error !== undefined) throw new Error(this.lastReply.error);
    return this.lastReply.body;
  }

  async move(control: TestOutput, value: unknown, commit = true): Promise<void> {
    await this.ask({ type: 'move', output: control.id, value, commit });
  }

  /** Changes a cell's text without running it, as an undo does. */
  edit(index: number, text: string): Promise<void> {
    this.cells[index].source = text;
    return this.send({ type: 'edited', cell: this.cells[index].id, text });
  }

  private attach({ outputs }: TestCell): Promise<void> {
    return this.send(...outputs.map(({ id, revision }) => ({ type: 'attach', output: id, revision })));
  }

  private receive(message: KernelMessage): void {
    if (this.keepsMessages) this.messages.push(message);
    if (message.type === 'reply') this.lastReply = message;
    const cell = message.type === 'write' && this.cells.find(({ id }) => id === message.cell);
    if (cell) cell.source = rewriteCalls(cell.source, message.calls).text;
    const output =
      'output' in message &&
      this.cells.flatMap(({ outputs }) => outputs).find(({ id }) => id === message.output);
    if (!output) return;
    if (message.type === 'status') output.status = message.status;
    if (message.type === 'store') output.bundle = message.bundle;
    if (message.type === 'frame')
      Object.assign(output, {
        payload: message.payload,
        revision: message.revision,
        frames: output.frames + 1,
      });
  }
}
