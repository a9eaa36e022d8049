import type { Problem, ProblemKind, Span } from './errors.ts';
import { displayWidth, printable } from './text-width.ts';

export interface ProblemStyle {
  /** Adds ANSI colours. */
  readonly colour?: boolean;
  /** Replaces the heading that the kind of problem gives, as in "Warning". */
  readonly heading?: string;
}

const HEADINGS: Record<ProblemKind, string> = {
  syntax: 'Syntax error',
  type: 'Type error',
  data: 'Data error',
  file: 'File error',
  limit: 'Limit reached',
  usage: 'Error',
  interrupt: 'Interrupted',
  internal: 'Internal error',
};
/** The messages of these kinds start with their heading. */
const SELF_HEADED: readonly ProblemKind[] = ['interrupt', 'internal'];
/** Not bold: JupyterLab draws bold red darker, which is lost on its dark theme's ground for errors. */
const ANSI = { error: '31', place: '36', hint: '32' };
/** How many characters of a long line show before the fault, and from it on. */
const CONTEXT = { before: 70, after: 90 };

type Paint = (text: string, role: keyof typeof ANSI) => string;

export function problemHeading(kind: ProblemKind): string {
  return HEADINGS[kind];
}

/** The line and column of a span's start, from 1, and the text of that line on either side of it. */
export function spanPosition({ source, from }: Span): {
  line: number;
  column: number;
  before: string;
  after: string;
} {
  const lines = ((source.linePrefix ?? '') + source.text.slice(0, from)).split(/\r\n|\r|\n/);
  const before = lines[lines.length - 1];
  const after = /^[^\r\n]*/.exec(source.text.slice(from))![0];
  return {
    line: (source.firstLine ?? 1) + lines.length - 1,
    column: Array.from(before).length + 1,
    before,
    after,
  };
}

function excerpt(span: Span, paint: Paint): string[] {
  const { line, column, before, after } = spanPosition(span);
  const [head, tail] = [Array.from(before), Array.from(after)];
  const left = printable(head.length > CONTEXT.before ? `…${head.slice(-CONTEXT.before).join('')}` : before);
  const right = tail.length > CONTEXT.after ? `${tail.slice(0, CONTEXT.after).join('')}…` : after;
  const carets = '^'.repeat(Math.max(1, displayWidth(printable(right.slice(0, span.to - span.from)))));
  const gutter = ' '.repeat(String(line).length);
  return [
    `${gutter} ${paint(`--> ${printable(span.source.name)}, line ${line}, column ${column}`, 'place')}`,
    ` ${paint(`${line} |`, 'place')} ${left}${printable(right)}`.trimEnd(),
    ` ${paint(`${gutter} |`, 'place')} ${' '.repeat(displayWidth(left))}${paint(carets, 'error')}`,
  ];
}

function isSamePlace(a: Span, b: Span | undefined): boolean {
  return (
    a.from === b?.from &&
    a.to === b.to &&
    a.source.name === b.source.name &&
    a.source.text === b.source.text &&
    a.source.firstLine === b.source.firstLine
  );
}

/** A problem as lines of text: the cause, the place with a caret under it, what to do, and the way there. */
export function formatProblem(problem: Problem, style: ProblemStyle = {}): string {
  const paint: Paint = (text, role) => (style.colour ? `\u001b[${ANSI[role]}m${text}\u001b[0m` : text);
  const prose = (text: string): string => text.split(/\r?\n/).map(printable).join('\n');
  const heading = style.heading ?? (SELF_HEADED.includes(problem.kind) ? '' : HEADINGS[problem.kind]);
  const lines = [(heading && `${paint(`${heading}:`, 'error')} `) + prose(problem.message)];
  if (problem.span) lines.push(...excerpt(problem.span, paint));
  if (problem.hint) lines.push(`${paint('Hint:', 'hint')} ${prose(problem.hint)}`);
  let shown = problem.span;
  for (const note of problem.notes ?? []) {
    lines.push(`${paint('Note:', 'place')} ${prose(note.message)}`);
    if (note.span && !isSamePlace(note.span, shown)) lines.push(...excerpt(note.span, paint));
    shown = note.span ?? shown;
  }
  return lines.join('\n');
}

/** For a place that has its own way to say that something is wrong, such as a warning or a control. */
export function unheaded(problem: Problem): string {
  return formatProblem(problem, { heading: '' });
}
