import { progressBundle } from '../display/bundle.ts';
import { PROGRESS_AFTER_MS } from '../engine/engine.ts';
import { filesListed } from '../project/manifest/recorder.ts';
import type { CellEvent, ExecuteRequest } from '../protocol/driver.ts';
import { LaharError, locate } from '../protocol/errors.ts';
import type { ProgressLine } from '../protocol/messages.ts';
import type { MimeBundle } from '../protocol/mime.ts';
import { daskLineOf } from '../syntax/dask-line.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { Cell } from './cell.ts';
import { Output } from './output.ts';
import { savedNote, writeSaves } from './saves.ts';
import type { Session } from './session.ts';
import type { Showing } from './statements.ts';
import { Statuses } from './status.ts';

interface Made {
  readonly output: Output;
  readonly showing: Showing;
}

/** One run of one cell. Nothing is shown or written until all of it has worked. */
export class CellRun {
  private readonly session: Session;
  private readonly request: ExecuteRequest;
  private readonly id: string;
  private readonly emit: (event: CellEvent) => void;
  /** Starts the ids of its outputs, which must differ from those of every other run and kernel. */
  private readonly token = Math.random().toString(36).slice(2, 12);
  private readonly warnings = new Set<string>();
  private printed = '';
  private progressUpdates = 0;

  constructor(session: Session, id: string, request: ExecuteRequest, emit: (event: CellEvent) => void) {
    this.session = session;
    this.id = id;
    this.request = request;
    this.emit = request.silent ? (): void => undefined : emit;
  }

  /** Leaves the new cell in the program, even if it fails. `runs` ends with this one. */
  async perform(runs: readonly number[], previous: Cell | undefined): Promise<Cell> {
    const { session } = this;
    const settings = {
      onProgress: (lines: readonly ProgressLine[]) => this.showProgress(lines),
      print: (text: string) => void (this.printed += text),
    };
    let shown: { cell: Cell; bundles: MimeBundle[] };
    try {
      shown = await session.activity.during(settings, () =>
        session.retrying(true, () => this.attempt(runs, previous)),
      );
    } finally {
      this.showStreams();
    }
    const { cell, bundles } = shown;
    for (const [index, { id }] of cell.outputs.entries()) {
      this.emit({
        kind: 'display',
        displayId: id,
        bundle: bundles[index],
        result: index === bundles.length - 1,
      });
    }
    return cell;
  }

  private async attempt(
    runs: readonly number[],
    previous: Cell | undefined,
  ): Promise<{ cell: Cell; bundles: MimeBundle[] }> {
    const { program, clients } = this.session;
    const cell = this.check(runs, previous);
    await this.chooseCluster(cell);
    await this.evaluateLets(cell);
    const made = this.request.silent ? [] : this.outputsOf(cell);
    program.setOutputs(
      cell,
      made.map(({ output }) => output),
    );
    for (const each of made) await this.render(each);
    // Drawing the fallbacks can fail too, so it comes before any file is replaced.
    for (const output of cell.outputs) await output.bundle();
    if (!this.session.exported) await this.save(cell, made);
    // The plugins show notes under their output, where they follow the controls. Other clients get them as text.
    const hasPlugins = clients.withCell(cell.id).length > 0;
    const bundles: MimeBundle[] = [];
    const statuses = new Statuses(program);
    for (const output of cell.outputs) {
      output.setStatus(statuses.of(output));
      output.storedRevision = output.revision;
      bundles.push((await output.bundle(hasPlugins)) as MimeBundle);
    }
    this.gatherNotes(cell, hasPlugins);
    return { cell, bundles };
  }

  private check(runs: readonly number[], previous: Cell | undefined): Cell {
    const { program, workspace } = this.session;
    const { id, request } = this;
    const name = request.count === undefined ? 'this cell' : `cell [${request.count}]`;
    const source = { name, text: request.code, directory: workspace.directory };
    program.setCell(id, previous);
    const isRelation = (binding: string): boolean =>
      program.isRelation(binding, { id, lastRun: runs[runs.length - 1] });
    const cell = new Cell(
      program,
      { id, source, runs, relations: new Map(), history: previous?.history },
      isRelation,
    );
    program.setCell(id, cell);
    for (const part of cell.parts) {
      const { problem, functions } = part.update();
      if (problem) throw LaharError.from(problem);
      if (functions.size === 0) continue;
      cell.define(part, functions.keys());
      program.rearranged();
    }
    return cell;
  }

  private async chooseCluster({ runSource }: Cell): Promise<void> {
    const line = daskLineOf(runSource);
    if (!line) return;
    const { cluster, activity } = this.session;
    const timer = setTimeout(() => this.showProgress([{ label: 'Connecting to Dask' }]), PROGRESS_AFTER_MS);
    await cluster.choose(line.address, activity.job.cancelled).finally(() => clearTimeout(timer));
  }

  /** A `let` that cannot be computed should fail here, and not in some cell below. Relations stay lazy. */
  private async evaluateLets(cell: Cell): Promise<void> {
    const { workspace, activity } = this.session;
    const engine = workspace.engine.withJob({
      ...activity.job,
      warn: (message) => void this.warnings.add(message),
    });
    for (const { name, part, statement } of [...cell.definitions.values()].flat()) {
      const syntax = part.statements.find(({ index }) => index === statement)?.syntax;
      if (syntax?.kind !== 'let' || syntax.name.text !== name) continue;
      const value = part.update().meaning({ name, part, statement, isStep: false }) as Expr;
      const isLazy =
        hasTrait(value, Trait.compileTime | Trait.relation) ||
        ['coverage', 'relation'].includes(value.type.kind);
      if (isLazy || value.op === 'constant') continue;
      await engine.evaluate(value).catch((error: unknown) => {
        throw locate(error, syntax.value.span);
      });
    }
  }

  private outputsOf(cell: Cell): Made[] {
    const { exported } = this.session;
    return cell.parts
      .flatMap((part) => [...part.update().shown].map(([slot, showing]) => ({ part, slot, showing })))
      .sort((a, b) => a.showing.at - b.showing.at)
      .filter(({ showing }) => !(exported && showing.writesFiles))
      .filter((_, position) => exported?.(cell.id, position) ?? true)
      .map(({ part, slot, showing }, index) => ({
        output: new Output(`${this.token}-${index}`, part, slot),
        showing,
      }));
  }

  private async render({ output, showing }: Made): Promise<void> {
    const { program, workspace, activity } = this.session;
    const started = performance.now();
    await output
      .render(showing, workspace.engine, activity.job, program.files.branch())
      .catch((error: unknown) => {
        const statement = output.part.statements.find(({ syntax }) => showing.at <= syntax.span.to);
        throw locate(error, statement?.syntax.span);
      });
    output.cost = { milliseconds: performance.now() - started, isCertain: false };
  }

  private async save(cell: Cell, made: readonly Made[]): Promise<void> {
    const { program, workspace, activity } = this.session;
    const saves = made.flatMap(({ output, showing: { save, key } }) => (save ? [{ output, save, key }] : []));
    const lists = made.flatMap(({ showing }) => showing.writesFiles ?? []);
    if (saves.length + lists.length === 0) return;
    // Without an order, every run is a new cell, and a rerun could not be told from another cell.
    const others = program.cells.filter(
      (other) => other !== cell && program.isPlaced(other.id) && program.isPlaced(cell.id),
    );
    const othersFiles = others.flatMap(({ outputs }) => outputs.flatMap(({ saved }) => saved ?? []));
    const job = { ...activity.job, warn: (message: string): void => void this.warnings.add(message) };
    const scripted = await filesListed(lists, workspace.engine.withJob({ cancelled: job.cancelled }));
    const written = await writeSaves(cell, { saves, othersFiles, made: scripted }, program, job);
    for (const [index, { output }] of saves.entries()) output.saved = written[index];
  }

  private gatherNotes(cell: Cell, hasPlugins: boolean): void {
    const { files } = this.session.workspace.host;
    const shownBeside = (warnings: Iterable<string>): void => {
      for (const warning of warnings) {
        if (hasPlugins) this.warnings.delete(warning);
        else this.warnings.add(warning);
      }
    };
    for (const part of cell.parts) {
      const { warnings } = part.update();
      if (cell.outputs.some((output) => output.part === part)) shownBeside(warnings);
      else for (const warning of warnings) this.warnings.add(warning);
    }
    for (const { warnings, saved, status } of cell.outputs) {
      shownBeside(status.state === 'stale' ? [...warnings, status.reason] : warnings);
      if (saved && !hasPlugins) this.printed += `${savedNote(saved, saved.key, files)}\n`;
    }
  }

  private showProgress(lines: readonly ProgressLine[]): void {
    const displayId = `${this.token}-progress`;
    const bundle = progressBundle(lines, displayId, ++this.progressUpdates);
    this.emit(
      this.progressUpdates === 1
        ? { kind: 'display', displayId, bundle, result: false }
        : { kind: 'update', displayId, bundle },
    );
  }

  private showStreams(): void {
    if (this.progressUpdates > 0) this.emit({ kind: 'clear' });
    if (this.printed) this.emit({ kind: 'stream', name: 'stdout', text: this.printed });
    const untold = this.request.silent ? [] : this.session.program.untoldWarnings.splice(0);
    const text = [...untold, ...this.warnings].map((warning) => `Warning: ${warning}\n`).join('');
    if (text) this.emit({ kind: 'stream', name: 'stderr', text });
  }
}
