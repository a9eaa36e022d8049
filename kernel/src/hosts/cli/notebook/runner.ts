import { DISPLAY_FUNCTIONS } from '../../../display/index.ts';
import { codeCells, type Notebook, type NotebookCell, storedLines, tagsOf } from '../../../project/ipynb.ts';
import { decodePayload } from '../../../protocol/binary.ts';
import type { CellEvent, SessionEvent } from '../../../protocol/driver.ts';
import { interrupted, LaharError, type Problem, toProblem } from '../../../protocol/errors.ts';
import type { ProgressLine } from '../../../protocol/messages.ts';
import { type MimeBundle, storedOutputOf } from '../../../protocol/mime.ts';
import { Session, type SessionOptions } from '../../../session/session.ts';
import { errorContent, KERNEL_INFO, outputMessage } from '../../jupyter/contents.ts';
import { NodeWorkspace } from '../../node/workspace.ts';
import { type Invocation, showsProgress } from '../invocation.ts';

type Shown = Extract<CellEvent, { kind: 'display' | 'stream' }>;

export interface RunnerOptions extends Pick<
  SessionOptions,
  'directory' | 'project' | 'saving' | 'interrupt'
> {
  /** Hears of each output once its cell has ended. */
  show?(output: Shown): void;
  /** Whether a cell only defines its names, and shows and saves nothing. */
  isSilent?(cell: NotebookCell): boolean;
}

export interface FinishedNotebook {
  /** With its new outputs. The cells after a failure have none. */
  readonly notebook: Notebook;
  readonly session: Session;
  readonly problem?: Problem;
}

function withLines(bundle: MimeBundle): object {
  const entries = Object.entries(bundle).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(
    entries.map(([type, data]) => [type, typeof data === 'string' ? storedLines(data) : data]),
  );
}

function storedOutput(output: Shown, count: number): Record<string, unknown> {
  const { type: output_type } = outputMessage(output);
  if (output.kind === 'stream') return { name: output.name, output_type, text: storedLines(output.text) };
  const counted = output.result ? { execution_count: count } : {};
  return { data: withLines(output.bundle), ...counted, metadata: {}, output_type };
}

/** Runs the cells of one notebook in a session, as Run All does. */
class Runner {
  readonly session: Session;
  private readonly options: RunnerOptions;
  private readonly invocation: Invocation;
  private readonly ran = new Map<string, { count: number; outputs: Shown[]; problem?: Problem }>();

  constructor(workspace: NodeWorkspace, options: RunnerOptions, invocation: Invocation) {
    this.options = options;
    this.invocation = invocation;
    this.session = new Session({
      ...options,
      workspace,
      ignoresDask: invocation.flags.dask !== undefined,
      slowMs: Infinity,
      emit: (event) => this.update(event),
    });
  }

  /** Gives the first failure. */
  async run(notebook: Notebook): Promise<Problem | undefined> {
    const cells = codeCells(notebook).filter((cell) => !tagsOf(cell).includes('skip-execution'));
    this.session.program.order.list(
      'runner',
      cells.map(({ id }) => id),
    );
    for (const [index, cell] of cells.entries()) {
      const problem = await this.runCell(cell, index + 1);
      if (this.session.activity.isInterrupted) return interrupted().problem;
      if (problem && !tagsOf(cell).includes('raises-exception')) return problem;
    }
    return undefined;
  }

  finished({ cells, metadata }: Notebook): Notebook {
    return {
      metadata: { ...metadata, language_info: KERNEL_INFO.language_info },
      cells: cells.map((cell) => {
        if (cell.cell_type !== 'code') return cell;
        const ran = this.ran.get(cell.id);
        if (!ran) return { ...cell, execution_count: null, outputs: [] };
        const { count, outputs, problem } = ran;
        const failure = problem ? [{ ...errorContent(problem), output_type: 'error' }] : [];
        return {
          ...cell,
          // A menu of presets may have rewritten it.
          source: this.session.program.cell(cell.id)?.text ?? cell.source,
          execution_count: count,
          outputs: [...outputs.map((output) => storedOutput(output, count)), ...failure],
        };
      }),
    };
  }

  private async runCell(cell: NotebookCell, count: number): Promise<Problem | undefined> {
    const outputs: Shown[] = [];
    const emit = (event: CellEvent): void => {
      if (event.kind === 'clear') outputs.length = 0;
      else if (event.kind !== 'update') outputs.push(event);
      if ('bundle' in event) this.showProgress(event.bundle);
    };
    const request = { code: cell.source, cellId: cell.id, count, silent: this.options.isSilent?.(cell) };
    this.ran.set(cell.id, { count, outputs });
    const problem = await this.session.execute(request, emit).then(() => undefined, toProblem);
    this.ran.set(cell.id, { count, outputs, problem });
    this.invocation.terminal.clearProgress();
    for (const output of outputs) this.options.show?.(output);
    return problem;
  }

  private showProgress(bundle: MimeBundle): void {
    const found = showsProgress(this.invocation) ? storedOutputOf(bundle) : undefined;
    if (found?.kind === 'progress')
      this.invocation.terminal.showProgress(decodePayload(found.stored.snapshot) as ProgressLine[]);
  }

  private update(event: SessionEvent): void {
    if (event.kind !== 'update') return;
    for (const { outputs } of this.ran.values()) {
      const index = outputs.findIndex(
        (output) => output.kind === 'display' && output.displayId === event.displayId,
      );
      if (index >= 0) outputs[index] = { ...outputs[index], bundle: event.bundle } as Shown;
    }
  }
}

/** Runs a notebook up to its first failing cell, and hands it to `work` while its session is still open. */
export async function withNotebookRun<T>(
  notebook: Notebook,
  options: RunnerOptions,
  invocation: Invocation,
  work: (finished: FinishedNotebook) => T | Promise<T>,
): Promise<T> {
  const { threads, randomSeed: seed, dask } = invocation.flags;
  const workspace = new NodeWorkspace({
    directory: options.directory,
    threads,
    seed,
    functions: DISPLAY_FUNCTIONS,
  });
  try {
    if (dask !== undefined) await workspace.useDask(dask);
    const runner = new Runner(workspace, options, invocation);
    const problem = await runner.run(notebook);
    return await work({ notebook: runner.finished(notebook), session: runner.session, problem });
  } finally {
    await workspace.dispose();
  }
}

export function requireSuccess({ problem }: FinishedNotebook): void {
  if (problem) throw LaharError.from(problem);
}
