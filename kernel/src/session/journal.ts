import type { Json } from '../protocol/binary.ts';
import type { Journal } from '../protocol/driver.ts';
import type { Source } from '../protocol/errors.ts';
import type { CallEdit } from '../protocol/messages.ts';
import { Cell } from './cell.ts';
import type { SavedOrder } from './cell-order.ts';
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
    outputs: cell.outputs.map(({ id, part, slot, waitsToBeAsked, saved }) => ({
      id,
      part: parts.indexOf(part),
      slot,
      isCurrent: !waitsToBeAsked,
      saved,
    })),
  };
}

/** Tells the host what has changed since it last did. It is called only at rest, so a hang is never recorded. */
export class JournalWriter {
  private readonly session: Session;
  private readonly marks = new Map<string, string>();

  constructor(session: Session) {
    this.session = session;
  }

  /** `cells` are the ids of those that may have come, gone or changed. */
  write(cells: readonly string[]): void {
    const { program, cluster } = this.session;
    this.put('dask', cluster.address, () => cluster.address);
    this.put('order', String(program.order.version), () => program.order.save());
    for (const id of cells) {
      const cell = program.cell(id);
      const key = `cell ${id}`;
      if (cell) {
        const states = cell.outputs.map(({ status }) => status.state).join();
        this.put(key, `${cell.lastRun} ${cell.hasFailed} ${states} ${cell.text}`, () => entryOf(cell));
      } else {
        this.marks.delete(key);
        this.session.emit({ kind: 'journal', key, entry: null });
      }
    }
  }

  private put(key: string, mark: string, entry: () => unknown): void {
    if (this.marks.get(key) !== mark) this.session.emit({ kind: 'journal', key, entry: entry() as Json });
    this.marks.set(key, mark);
  }
}

function restoreCell(session: Session, entry: CellEntry, trusted: Set<Output>): void {
  const cell = new Cell(session.program, { ...entry, relations: new Map(entry.relations) });
  cell.rewrite(entry.edits);
  cell.define(cell.parts[0], entry.functions);
  cell.hasFailed = entry.hasFailed;
  const outputs = entry.outputs.map(({ id, part, slot, isCurrent, saved }) => {
    const output = new Output(id, cell.parts[part], slot);
    output.saved = saved;
    // No revision of the old thread can have come this far.
    output.revision = output.storedRevision = Date.now();
    output.cost = { milliseconds: Infinity, isCertain: !isCurrent };
    if (isCurrent) trusted.add(output);
    return output;
  });
  session.program.setCell(cell.id, cell);
  session.program.setOutputs(cell, outputs);
  session.admit(cell);
  session.lastRun = Math.max(session.lastRun, cell.lastRun);
}

/** Builds the cells again without running them. Each page is told to start its conversation anew. */
export async function restoreSession(session: Session, journal: Journal): Promise<void> {
  const trusted = new Set<Output>();
  const cells: CellEntry[] = [];
  for (const [key, entry] of journal) {
    if (key.startsWith('cell ')) cells.push(entry as unknown as CellEntry);
    else if (key === 'dask') await session.cluster.returnTo(entry as string);
    else if (key.startsWith('comm ')) session.clients.close(entry as string);
  }
  const order = journal.get('order') as SavedOrder | undefined;
  if (order)
    session.program.order.restore(
      order,
      cells.map(({ id }) => id),
    );
  for (const entry of cells) restoreCell(session, entry, trusted);
  await session.refresh(true, { trusted });
}
