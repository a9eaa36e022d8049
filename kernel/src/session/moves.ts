import { LaharError } from '../protocol/errors.ts';
import type { ArgumentEdit, CallAddress, CallEdit } from '../protocol/messages.ts';
import { readArgument } from '../syntax/rewrite.ts';
import { dataKey } from '../types/hash.ts';
import { letTarget } from './addresses.ts';
import type { Cell } from './cell.ts';
import type { PlacedControl } from './check.ts';
import type { Client } from './clients.ts';
import type { Output } from './output.ts';
import type { Session } from './session.ts';

/** Edits to one call of one cell. */
interface Rewrite extends CallEdit {
  readonly cell: Cell;
}

interface Gesture {
  readonly cell: Cell;
  readonly output: Output;
  readonly from?: Client;
}

/** Turns what is done to controls into their state in mid-gesture, or else into their cells' text. */
export class Moves {
  /** Whether the last move loaded a preset, or reset one. */
  wasPreset = false;

  private readonly session: Session;
  /** The other calls that a menu of presets has set or started, which its Reset sets back. */
  private readonly presetTargets = new WeakMap<Output, Rewrite[]>();
  /** By the id of the control whose state they hold. */
  private readonly gestures = new Map<string, Gesture>();

  constructor(session: Session) {
    this.session = session;
  }

  /** Gives the animators that the move starts. */
  move(output: Output, input: unknown, commit: boolean, from?: Client): Output[] {
    const placed = this.leaderOf(this.controlOf(output));
    const { id, control, address, part } = placed;
    const { cell } = part;
    const remarks: string[] = [];
    const state = control.accept(input, (message) => remarks.push(message));
    this.wasPreset = control.preset !== undefined;
    // A release repeats the last value of its drag, whose results are worth keeping.
    if (!cell.moved.has(id) || dataKey(cell.moved.get(id)) !== dataKey(state)) {
      this.session.workspace.engine.controlsMoved([id]);
    }
    if (!commit && !control.preset) {
      cell.setMoved(id, state);
      this.gestures.set(id, { cell, output, from });
      return [];
    }
    const { edits = [], starts = [] } = control.preset?.(state) ?? {};
    const others = edits.flatMap(({ binding, edit }) => this.presetRewrite(placed, binding, edit) ?? []);
    const rewrites = [{ cell, call: address, edits: control.write(state) }, ...others];
    this.apply(rewrites, from);
    const started = starts.flatMap((binding) => this.controlNamed(placed, binding) ?? []);
    const targets = [...others, ...started.map((animator) => this.valueRewrite(animator, []))];
    if (targets.length > 0)
      this.presetTargets.set(output, [...this.otherTargets(output, targets), ...targets]);
    this.remark(output, [...remarks, ...unwritable(rewrites)]);
    return started.flatMap((animator) => this.outputOf(animator) ?? []);
  }

  /** Returns a control to what its cell was last run with. */
  reset(output: Output, from: Client): void {
    const { address, part, control } = this.leaderOf(this.controlOf(output));
    this.wasPreset = control.preset !== undefined;
    const targets = [{ cell: part.cell, call: address }, ...(this.presetTargets.get(output) ?? [])];
    const current = targets.filter(({ cell }) => this.session.program.cell(cell.id) === cell);
    const rewrites = current.map(({ cell, call }) => ({
      cell,
      call,
      edits: cell.history.editsToward(cell.text, cell.runSource.text, call).flatMap(({ edits }) => edits),
    }));
    this.apply(rewrites, from);
    this.remark(output, []);
  }

  /** Follows an undo or redo in a cell's editor. Gives whether anything moved. */
  followEdit(cell: Cell, text: string, from: Client): boolean {
    const rewrites = cell.history.editsAfterUndo(cell.text, text).map((edit) => ({ ...edit, cell }));
    if (rewrites.length > 0) this.apply(rewrites, from, true);
    return rewrites.length > 0;
  }

  /** Whether some control is being dragged or played, in a page that is still there. */
  get isInGesture(): boolean {
    return [...this.gestures.values()].some((gesture) => !this.isAbandoned(gesture));
  }

  /** Ends the gestures whose widget has gone, as when a playing animator's cell is deleted or its page closed. */
  finishAbandoned(): void {
    for (const [id, gesture] of this.gestures) if (this.isAbandoned(gesture)) this.finish(id);
  }

  /** A page that draws an output anew, as after moving its cell, has dropped any gesture of the old widget. */
  abandon(output: Output, client: Client): boolean {
    const found = [...this.gestures].find(
      ([, gesture]) => gesture.output === output && gesture.from === client,
    );
    if (found) this.finish(found[0]);
    return found !== undefined;
  }

  private remark(output: Output, remarks: readonly string[]): void {
    output.remarks = remarks;
    this.session.program.unsettled.add(output.part.cell.id);
  }

  private isAbandoned({ output, from }: Gesture): boolean {
    return output.status.state === 'detached' || !this.session.clients.all.includes(from as Client);
  }

  private finish(id: string): void {
    const placed = this.controls.find((control) => control.id === id);
    const { cell } = this.gestures.get(id) as Gesture;
    if (placed?.part.cell === cell && cell.moved.has(id)) {
      const from = this.session.clients.withCell(cell.id).at(-1);
      this.apply([{ cell, call: placed.address, edits: placed.control.write(cell.moved.get(id)) }], from);
    }
    cell.setMoved(id);
    this.gestures.delete(id);
  }

  private get controls(): PlacedControl[] {
    return this.session.program.cells.flatMap(({ parts }) =>
      parts.flatMap((part) => [...(part.lastChecked?.controls.values() ?? [])]),
    );
  }

  private controlOf({ part, slot }: Output): PlacedControl {
    const placed = part.update().controls.get(slot);
    if (placed) return placed;
    throw new LaharError('usage', 'This output is not a control that can be moved now.');
  }

  private leaderOf(placed: PlacedControl): PlacedControl {
    const { leader } = placed.control;
    const found = leader === undefined ? placed : this.controls.find(({ id }) => id === leader);
    if (found) return found;
    throw new LaharError('usage', 'This control is tied to a value that cannot be moved.');
  }

  private outputOf(placed: PlacedControl): Output | undefined {
    return placed.part.cell.outputs.find(({ part, slot }) => part.lastChecked?.controls.get(slot) === placed);
  }

  private targetOf(
    { part, span }: PlacedControl,
    binding: string,
  ): { cell: Cell; call: CallAddress } | undefined {
    const statement = part.statements.findLast(({ syntax }) => syntax.span.from <= span.from)?.index;
    const definition = this.session.program.resolve(binding, part.cell, statement);
    const call = definition && letTarget(definition)?.address;
    return call && { cell: definition.part.cell, call };
  }

  private controlAt({ cell, call }: { cell: Cell; call: CallAddress }): PlacedControl | undefined {
    const controls = cell.parts.flatMap((part) => [...part.update().controls.values()]);
    return controls.find(({ address }) => dataKey(address) === dataKey(call));
  }

  private controlNamed(menu: PlacedControl, binding: string): PlacedControl | undefined {
    const target = this.targetOf(menu, binding);
    return target && this.controlAt(target);
  }

  private presetRewrite(menu: PlacedControl, binding: string, edit: ArgumentEdit): Rewrite | undefined {
    const target = this.targetOf(menu, binding);
    const control = target && edit.name === 'value' ? this.controlAt(target) : undefined;
    return control ? this.valueRewrite(control, [edit]) : target && { ...target, edits: [edit] };
  }

  /** Edits to the call that holds a control's value. */
  private valueRewrite(control: PlacedControl, edits: readonly ArgumentEdit[]): Rewrite {
    const { part, address } = this.leaderOf(control);
    return { cell: part.cell, call: address, edits };
  }

  private otherTargets(output: Output, latest: readonly Rewrite[]): Rewrite[] {
    const isRepeated = ({ cell, call }: Rewrite): boolean =>
      latest.some((other) => other.cell === cell && dataKey(other.call) === dataKey(call));
    return (this.presetTargets.get(output) ?? []).filter((target) => !isRepeated(target));
  }

  /** Makes all the edits, or none if one would break its statement. `isFollowing` when `from` has them already. */
  private apply(rewrites: readonly Rewrite[], from?: Client, isFollowing = false): void {
    const { clients } = this.session;
    const byCell = Map.groupBy(rewrites, ({ cell }) => cell);
    const before = [...byCell.keys()].map((cell) => ({ cell, text: cell.text, moved: new Map(cell.moved) }));
    const sound = before.flatMap(({ cell }) => cell.parts.filter((part) => !part.update().problem));
    const texts = sound.map((part) => part.text);
    const ids = rewrites.flatMap((rewrite) => this.controlAt(rewrite)?.id ?? []);
    try {
      for (const [cell, calls] of byCell) {
        for (const id of ids) cell.setMoved(id);
        cell.rewrite(calls);
      }
      const problem = sound
        .map((part, index) => part.text !== texts[index] && part.update().problem)
        .find(Boolean);
      if (problem) throw LaharError.from(problem);
    } catch (error) {
      for (const { cell, text, moved } of before) {
        cell.setText(text);
        for (const [id, state] of moved) cell.setMoved(id, state);
      }
      throw error;
    }
    for (const id of ids) this.gestures.delete(id);
    for (const [{ id }, group] of byCell) {
      const calls = group.map(({ call, edits }) => ({ call, edits }));
      for (const client of clients.withCell(id)) {
        if (client !== from || !isFollowing)
          client.outbox.push({ type: 'write', cell: id, calls, own: client === from });
      }
    }
  }
}

/** A remark for each argument that the editor will not overwrite. */
function unwritable(rewrites: readonly Rewrite[]): string[] {
  return rewrites.flatMap(({ cell, call, edits }) =>
    edits.flatMap((edit) => {
      const written = readArgument(cell.runSource.text, call, edit);
      if (!written || written.isLiteral) return [];
      return `Not written to the cell: '${edit.name}' of ${call.callee}() is not a literal, so running the cell sets it back.`;
    }),
  );
}
