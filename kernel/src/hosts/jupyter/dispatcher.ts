import { setTimeout } from 'node:timers/promises';
import { LaharError, toProblem } from '../../protocol/errors.ts';
import { complete, inspect, isComplete } from './assistance.ts';
import type { Publish, Request } from './channels.ts';
import { Comms } from './comms.ts';
import { errorContent, KERNEL_INFO, outputMessage } from './contents.ts';
import type { Announcement, Evaluator } from './evaluator.ts';
import { Execution } from './execution.ts';
import { logError } from './log.ts';

/**
 * A cell can fail before the rest of a "Run All" has arrived. Its reply waits until no cell has come for this long:
 * a cell sent before that reply cannot be an answer to it, so it is right to abort it.
 */
const QUIET_MS = 50;
const MAX_QUIET_WAITS = 20;

/** Gives the content of the reply, if the message has one. */
type Handler = (request: Request) => unknown;

/** Decides when each message is handled, and by what. */
export class Dispatcher {
  private readonly publish: Publish;
  private readonly comms: Comms;
  private readonly execution: Execution;
  /** Handled one after another. */
  private readonly inTurn: ReadonlyMap<string, Handler>;
  /** Handled on arrival, even while a cell runs. The session itself drops the slider values that are overtaken. */
  private readonly atOnce: ReadonlyMap<string, Handler>;
  private readonly waiting: Request[] = [];
  private readonly aborted = new WeakSet<Request>();
  /** The requests being handled, oldest first. */
  private readonly active = new Set<Request>();
  private running: Request | undefined;

  constructor(evaluator: Evaluator, publish: Publish, shutDown: () => void) {
    this.publish = publish;
    this.comms = new Comms(evaluator, publish);
    this.execution = new Execution(evaluator, publish);
    evaluator.onEvent = (event) => this.announce(event);
    this.inTurn = new Map<string, Handler>([
      ['execute_request', (request) => this.execute(request)],
      ['complete_request', (request) => complete(evaluator, request)],
      ['inspect_request', (request) => inspect(evaluator, request)],
      ['is_complete_request', (request) => isComplete(evaluator, request)],
      [
        'history_request',
        ({ content }) => ({ status: 'ok', history: this.execution.history.query(content) }),
      ],
    ]);
    this.atOnce = new Map<string, Handler>([
      ['kernel_info_request', () => KERNEL_INFO],
      ['comm_info_request', (request) => this.comms.info(request)],
      ['comm_open', (request) => this.comms.accept(request)],
      ['comm_msg', (request) => this.comms.receive(request)],
      ['comm_close', (request) => this.comms.forget(request)],
      [
        'interrupt_request',
        () => {
          evaluator.interrupt();
          return { status: 'ok' };
        },
      ],
      [
        'shutdown_request',
        ({ content }) => {
          this.abortWaiting();
          // After the reply has been sent.
          setImmediate(shutDown);
          return { status: 'ok', restart: content.restart === true };
        },
      ],
    ]);
  }

  receive(request: Request): void {
    if (!this.inTurn.has(request.type)) void this.handle(request, this.atOnce.get(request.type));
    else if (this.waiting.push(request) === 1 && !this.running) void this.takeTurns();
  }

  private async takeTurns(): Promise<void> {
    while ((this.running = this.waiting.shift())) {
      await this.handle(this.running, this.inTurn.get(this.running.type));
    }
  }

  private async handle(request: Request, handler: Handler | undefined): Promise<void> {
    const expectsReply = request.type.endsWith('_request');
    this.active.add(request);
    const endAnnouncement = this.announceBusy(request);
    try {
      if (!handler) throw new LaharError('usage', `Lahar does not handle '${request.type}' messages.`);
      const content = await handler(request);
      if (expectsReply) request.reply(content as object);
    } catch (error) {
      const content = { ...errorContent(toProblem(error)), execution_count: this.execution.count };
      if (expectsReply) request.reply({ status: 'error', ...content });
      else logError(error);
    }
    this.active.delete(request);
    if (!endAnnouncement()) return;
    this.publishState('idle', request);
    // Clients take the last state they heard as the kernel's.
    if (this.running && this.active.has(this.running)) this.publishState('busy', this.running);
  }

  /**
   * A comm message may ask that 'busy' and 'idle' be said only if it is still being handled after `busyAfterMs`.
   * An 'idle' after each quick reply would hold up the next one by 40 ms, since Jupyter's web socket waits for a
   * small message to be acknowledged. The function returned ends the wait, and tells whether 'busy' was said.
   */
  private announceBusy(request: Request): () => boolean {
    const { busyAfterMs } = request.metadata;
    let wasSaid = false;
    const announce = (): void => {
      wasSaid = true;
      this.publishState('busy', request);
    };
    const waits = request.type === 'comm_msg' && typeof busyAfterMs === 'number';
    const timer = waits ? globalThis.setTimeout(announce, busyAfterMs) : void announce();
    return () => {
      clearTimeout(timer);
      return wasSaid;
    };
  }

  private publishState(state: 'busy' | 'idle', parent: Request): void {
    this.publish({ type: 'status', content: { execution_state: state }, parent });
  }

  private async execute(request: Request): Promise<object> {
    if (this.aborted.has(request)) return { status: 'aborted', execution_count: this.execution.count };
    const reply = await this.execution.execute(request);
    const { silent, stop_on_error: stopOnError } = request.content;
    if (reply.status === 'error' && silent !== true && stopOnError !== false) {
      for (let waits = 0, seen = -1; seen < this.waiting.length && waits < MAX_QUIET_WAITS; waits++) {
        seen = this.waiting.length;
        await setTimeout(QUIET_MS);
      }
      this.abortWaiting();
    }
    return reply;
  }

  private abortWaiting(): void {
    for (const request of this.waiting) this.aborted.add(request);
  }

  private announce(event: Announcement): void {
    if (event.kind === 'comm') return this.comms.send(event.commId, event.packet);
    if (event.kind === 'comm-close') return this.comms.drop(event.commId);
    // nbclient heeds only the messages whose parent is the cell that it is running.
    this.publish({ ...outputMessage(event), parent: this.running ?? this.active.values().next().value });
  }
}
