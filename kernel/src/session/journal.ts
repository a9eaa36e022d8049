import type { Json } from '../protocol/binary.ts';
import type { Journal } from '../protocol/driver.ts';
import type { Source } from '../protocol/errors.ts';
import type { CallEdit } from '../protocol/messages.ts';
import { Cell } from './cell.ts';
import type { CellOrder } from './cell-order.ts';
import { Output } from './output.ts';
import type { SavedFile } from './saves.ts';
import type { Session } from './session.ts';

interface OutputEntry {
  readonly id: string;
  readonly part: number;
  readonly slot: string;
  readonly isCurrent: boolean;
  readonly saved?: SavedFile;
}

interface CellEntry {
  readonly id: string;
  readonly source: Source;
  readonly runs: readonly number[];
  readonly relations: [string, boolean][];
  readonly edits: readonly CallEdit[];
  readonly functions: readonly string[];
  readonly hasFailed: boolean;
  readonly outputs: readonly OutputEntry[];
}

function entryOf(cell: Cell): CellEntry {
  const { id, runSource, runs, parts, hasFailed } = cell;
  return {
    id,
    source: runSource,
    runs,
    relations: [...cell.relations],
    edits: cell.history.editsToward(runSource.text, cell.text),
    functions:
      parts[0]?.syntax.kind === 'python'
        ? [...cell.definitions.keys()].filter((name) => !name.startsWith('\0'))
        : [],
    hasFailed,
    outputs: cell.outputs.map(({ id, part, slot, status, saved }) => ({
      id,
      part: parts.indexOf(part),
      slot,
      isCurrent: status.state !== 'stale' || !status.refreshable,
      saved,
    })),
  };
}

/** Tells the host what has changed since it last did. It is called only at rest, so a hang is never recorded. */
export class JournalWriter {
  private readonly session: Session;
  private marks = new Map<string, string>();

  constructor(session: Session) {
    this.session = session;
  }

  write(): void {
    const { program } = this.session;
    const marks = new Map<string, string>();
    const put = (key: string, mark: string, entry: () => unknown): void => {
      marks.set(key, mark);
      if (this.marks.get(key) !== mark) this.session.emit({ kind: 'journal', key, entry: entry() as Json });
    };
    const order = program.order.save();
    put('order', JSON.stringify(order), () => order);
    for (const cell of program.everyCell) {
      const mark = `${cell.lastRun} ${cell.hasFailed} ${cell.outputs.map(({ status }) => status.state).join()} ${cell.text}`;
      put(`cell ${cell.id}`, mark, () => entryOf(cell));
    }
    for (const key of this.marks.keys())
      if (!marks.has(key)) this.session.emit({ kind: 'journal', key, entry: null });
    this.marks = marks;
  }
}

function restoreCell(session: Session, entry: CellEntry, trusted: Set<Output>): void {
  const cell = new Cell(session.program, { ...entry, relations: new Map(entry.relations) });
  cell.rewrite(entry.edits);
  cell.define(cell.parts[0], entry.functions);
  cell.hasFailed = entry.hasFailed;
  cell.outputs = entry.outputs.map(({ id, part, slot, isCurrent, saved }) => {
    const output = new Output(id, cell.parts[part], slot);
    output.saved = saved;
    // No revision of the old thread can have come this far.
    output.revision = output.storedRevision = Date.now();
    output.cost = { milliseconds: Infinity, isCertain: !isCurrent };
    if (isCurrent) trusted.add(output);
    return output;
  });
  session.program.setCell(cell.id, cell);
  session.lastRun = Math.max(session.lastRun, cell.lastRun);
}

/** Builds the cells again without running them. Each page is told to start its conversation anew. */
export async function restoreSession(session: Session, journal: Journal): Promise<void> {
  const trusted = new Set<Output>();
  for (const [key, entry] of journal) {
    if (key === 'order') session.program.order.restore(entry as ReturnType<CellOrder['save']>);
    else if (key.startsWith('cell ')) restoreCell(session, entry as unknown as CellEntry, trusted);
    else if (typeof entry === 'string') session.clients.close(entry);
  }
  session.program.rearranged();
  await session.refresh(true, { trusted });
}
