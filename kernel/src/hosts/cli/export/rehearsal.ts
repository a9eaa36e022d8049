import type { Workspace } from '../../../project/workspace.ts';
import type { CellEvent } from '../../../protocol/driver.ts';
import { type Problem, toProblem } from '../../../protocol/errors.ts';
import type { PageCell } from '../../../protocol/page.ts';
import type { Client } from '../../../session/clients.ts';
import { handleMessage } from '../../../session/conversation.ts';
import type { Output } from '../../../session/output.ts';
import type { PlacedControl } from '../../../session/part.ts';
import { Session } from '../../../session/session.ts';
import { obstacleIn } from './author-host.ts';
import { type TrialMoves, trialMoves } from './trial-moves.ts';

export type Code = Omit<PageCell, 'outputs'>;
export type Stream = Extract<CellEvent, { kind: 'stream' }>;

/** Names an output in every session of one notebook. */
export function placeOf(cell: string, position: number): string {
  return `${cell} ${position}`;
}

export interface Shown {
  readonly place: string;
  readonly output: Output;
  /** The controls that it depends on. */
  readonly controls: readonly string[];
}

export interface Handle {
  readonly place: string;
  readonly output: Output;
  readonly placed: PlacedControl;
  /** The id of the control whose value it sets: its own, unless it is tied to another. */
  readonly id: string;
  readonly moves: TrialMoves;
}

/** A session that is run and played with as a reader would. */
export class Rehearsal {
  readonly shown: Shown[] = [];
  readonly handles: Handle[] = [];
  readonly streams = new Map<string, Stream[]>();
  /** For each output, the controls that were seen to change it. */
  readonly movers = new Map<string, Set<string>>();
  private readonly session: Session;
  private readonly client: Client;
  private readonly isLive: (place: string) => boolean;
  private asked: string[] = [];

  constructor(
    workspace: Workspace,
    project: string | undefined,
    isLive: (place: string) => boolean = () => true,
  ) {
    this.isLive = isLive;
    this.session = new Session({
      workspace,
      project,
      directory: workspace.directory,
      slowMs: Infinity,
      exported: (cell, position) => this.admit(placeOf(cell, position)),
      emit: () => undefined,
    });
    this.session.clients.open('rehearsal');
    [this.client] = this.session.clients.all;
  }

  async open(cells: readonly Code[]): Promise<void> {
    this.session.workspace.engine.controlsMoved([]);
    await handleMessage(this.session, this.client, { type: 'order', cells: cells.map(({ id }) => id) });
  }

  /** Gives the cell's error, if it has one. */
  async run({ id, code, count }: Code): Promise<Problem | undefined> {
    const streams: Stream[] = [];
    this.streams.set(id, streams);
    this.asked = [];
    try {
      await this.session.execute({ cellId: id, code, count }, (event) => {
        if (event.kind === 'stream') streams.push(event);
      });
      const outputs = this.session.program.cell(id)?.outputs ?? [];
      const places = [...new Set(this.asked)];
      for (const [index, output] of outputs.entries()) this.note(places[index], output);
      for (const output of outputs) await this.session.retrying(false, () => output.anticipate());
    } catch (error) {
      return toProblem(error);
    }
    return undefined;
  }

  /** A cell as it is now: a menu of presets may have rewritten it. */
  textOf(cell: Code): string {
    return this.session.program.cell(cell.id)?.text ?? cell.code;
  }

  /** Forgets all that depends on a control, as may have happened in a page before any move. */
  forget(): void {
    this.session.workspace.engine.controlsMoved(this.handles.map(({ id }) => id));
  }

  /** Gives what stands in the way of this move in a page, if anything. The model's own errors do not. */
  async move({ output, id }: Handle, value: unknown): Promise<string | undefined> {
    const { session, client } = this;
    const keys = this.shown.map((each) => each.output.key);
    const messages: string[] = [];
    try {
      await session.retrying(false, () => session.moves.move(output, value, false, client));
      await session.refresh(true, { isMove: true });
      for (const each of this.shown) await session.retrying(false, () => each.output.anticipate());
    } catch (error) {
      messages.push(toProblem(error).message);
    }
    for (const [index, { place, output }] of this.shown.entries()) {
      if (output.key !== keys[index]) this.movers.get(place)?.add(id);
      if (output.status.state === 'error') messages.push(output.status.message);
    }
    client.outbox.length = 0;
    return messages.map(obstacleIn).find(Boolean);
  }

  async reset({ output }: Handle): Promise<void> {
    const { session, client } = this;
    await session.retrying(false, () => session.moves.reset(output, client));
    await session.refresh(true, { isMove: true });
  }

  private admit(place: string): boolean {
    return this.isLive(place) && this.asked.push(place) > 0;
  }

  private note(place: string, output: Output): void {
    const { shown, controls } = output.part.update();
    this.shown.push({ place, output, controls: shown.get(output.slot)?.controls ?? [] });
    this.movers.set(place, new Set());
    const placed = controls.get(output.slot);
    if (!placed) return;
    const moves = trialMoves(placed.control, output.frame()?.payload as Parameters<typeof trialMoves>[1]);
    this.handles.push({ place, output, placed, id: placed.control.leader ?? placed.id, moves });
  }
}
