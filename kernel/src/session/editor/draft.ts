import { LaharError, type Problem, type Source } from '../../protocol/errors.ts';
import type { Underline } from '../../protocol/workbench.ts';
import type { FunctionDeclaration } from '../../types/declaration.ts';
import { Cell } from '../cell.ts';
import type { Session } from '../session.ts';

/** Runs `work` with nothing allowed to run, and leaves no sign that it did. */
export function dryly<T>({ program }: Session, work: () => T, extra?: FunctionDeclaration): T | undefined {
  const { changes } = program;
  try {
    return program.dryRun.during(work, extra);
  } finally {
    program.changes = changes;
  }
}

/** A cell that sees the session's names, but that the session does not see. Throws its syntax error. */
export function draftCell({ program, workspace }: Session, text: string, id = ''): Cell {
  const source = { name: 'this cell', text, directory: workspace.directory };
  const isRelation = (name: string): boolean => program.isRelation(name, { id, lastRun: Infinity });
  return new Cell(program, { id, source, runs: [Infinity], relations: new Map() }, isRelation);
}

/** A mistake inside a function from elsewhere is shown where this cell calls it. */
function underlineOf(problem: Problem, text: string, isOwn: (source: Source) => boolean): Underline[] {
  const spans = [problem.span, ...(problem.notes ?? []).map(({ span }) => span)];
  const span = spans.find((each) => each && isOwn(each.source));
  if (!span || problem.kind === 'interrupt') return [];
  const message = [problem.message, problem.hint].filter(Boolean).join('\n');
  const from = span.from + offsetIn(text, span.source);
  return [{ from, to: Math.min(text.length, from + span.to - span.from), message }];
}

/** The body of a `%%project` cell, and each value in it, is a source of its own that knows its line. */
function offsetIn(text: string, { firstLine = 1, linePrefix = '' }: Source): number {
  const above = text.split('\n', firstLine - 1);
  return above.reduce((length, line) => length + line.length + 1, 0) + linePrefix.length;
}

/** What would stop a cell from running, as far as that shows without running anything. */
export function underlines(session: Session, text: string, cellId?: string): Underline[] {
  const place = (problem: Problem): Underline[] =>
    underlineOf(problem, text, (source) => source.name === 'this cell');
  let cell: Cell | undefined;
  try {
    cell = dryly(session, () => draftCell(session, text, cellId));
  } catch (error) {
    if (error instanceof LaharError) return place(error.problem);
    throw error;
  }
  const found = (cell?.parts ?? []).flatMap((part) => {
    const checked = part.syntax.kind === 'python' ? undefined : dryly(session, () => part.update());
    return [checked?.problem ?? [], checked?.faults ?? []].flat().flatMap(place);
  });
  // A statement that reads a faulty one repeats its mistake.
  return [...new Map(found.map((underline) => [underline.from, underline])).values()];
}
