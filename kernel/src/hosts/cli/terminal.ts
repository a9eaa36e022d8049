import { layoutTable, type TableLayout } from '../../display/text-table.ts';
import type { Problem, Span } from '../../protocol/errors.ts';
import { formatProblem, spanPosition } from '../../protocol/format-problem.ts';
import type { ProgressLine } from '../../protocol/messages.ts';
import { progressDetail } from '../../protocol/progress-text.ts';
import { printable } from '../../protocol/text-width.ts';

const DEFAULT_WIDTH = 100;
const BAR_WIDTH = 20;

export interface Stream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
}

function bar(fraction: number | undefined): string {
  if (fraction === undefined) return '';
  const filled = Math.round(Math.min(1, fraction) * BAR_WIDTH);
  return `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${String(Math.floor(fraction * 100)).padStart(3)}%`;
}

/** Results go to standard output. Errors, warnings and progress go to standard error. */
export class Terminal {
  private readonly out: Stream;
  private readonly err: Stream;
  private readonly warned = new Set<string>();
  private progressLines = 0;

  constructor(out: Stream, err: Stream) {
    this.out = out;
    this.err = err;
  }

  get width(): number {
    return this.out.columns || Number(process.env.COLUMNS) || DEFAULT_WIDTH;
  }

  /** Whether standard error can redraw lines. */
  get interactive(): boolean {
    return this.err.isTTY === true && process.env.TERM !== 'dumb';
  }

  /** One that shows only progress. */
  muted(): Terminal {
    const nothing = (): void => undefined;
    return Object.assign(new Terminal({ write: nothing }, this.err), { warn: nothing, aside: nothing });
  }

  print(text: string): void {
    this.clearProgress();
    this.out.write(`${text}\n`);
  }

  table(rows: readonly (readonly string[])[], layout: TableLayout): void {
    this.print(layoutTable(rows, { width: this.width, ...layout }));
  }

  /** Text that is no result, such as what a Python function prints. */
  aside(text: string): void {
    this.clearProgress();
    this.err.write(text);
  }

  fail(problem: Problem, heading?: string): void {
    this.aside(`${formatProblem(problem, { colour: this.interactive && !process.env.NO_COLOR, heading })}\n`);
  }

  /** Each distinct warning shows once, though a check may be repeated. */
  warn(warning: { message: string; span?: Span; hint?: string }): void {
    const place = warning.span && `${warning.span.source.name}:${spanPosition(warning.span).line}`;
    const key = `${place} ${warning.message}`;
    if (this.warned.has(key)) return;
    this.warned.add(key);
    this.fail({ kind: 'data', ...warning }, 'Warning');
  }

  showProgress(lines: readonly ProgressLine[]): void {
    const shown = lines.slice(-Math.max(1, (this.err.rows || 24) - 2));
    if (shown.length === 0) return;
    const rows = shown.map((line) => [printable(line.label), bar(line.fraction), progressDetail(line)]);
    // A line that wrapped could not be erased again.
    const text = layoutTable(rows, {
      width: (this.err.columns || DEFAULT_WIDTH) - 1,
      columns: [{ maxWidth: 24 }],
    });
    this.err.write(`${this.erasure()}${text}\n`);
    this.progressLines = rows.length;
  }

  clearProgress(): void {
    if (this.progressLines > 0) this.err.write(this.erasure());
    this.progressLines = 0;
  }

  private erasure(): string {
    return this.progressLines > 0 ? `\u001b[${this.progressLines}A\r\u001b[J` : '';
  }
}
