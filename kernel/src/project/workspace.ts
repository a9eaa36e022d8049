import { Engine, type EngineOptions, type Job } from '../engine/engine.ts';
import { readText } from '../formats/common/files.ts';
import { Reopen } from '../formats/format.ts';
import { BUILT_INS } from '../library/index.ts';
import { type OpenedFile, openFile, stampsOf } from '../library/open-file.ts';
import { isStep } from '../pipeline/steps/index.ts';
import { countText } from '../protocol/counts.ts';
import { interrupted, LaharError, locate, type Source } from '../protocol/errors.ts';
import { aboutFile, type Host } from '../protocol/host.ts';
import { directoryOf } from '../protocol/paths.ts';
import { settle } from '../protocol/pending.ts';
import type { FunctionDeclaration } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { dataKey } from '../types/hash.ts';
import type { FileOptions } from '../types/relation.ts';
import type { Environment } from '../types/scope.ts';
import { resolveLocation } from './locations.ts';

export interface WorkspaceOptions extends EngineOptions {
  /** Absolute. Where relative paths start in a source that names no folder. */
  readonly directory: string;
  /** Declared below this layer, such as plots and controls. */
  readonly functions?: readonly FunctionDeclaration[];
}

interface KnownFile extends OpenedFile {
  readonly warnings: readonly string[];
}

/** A file this large will keep every thread busy, so they start while the rest is being checked. */
const WARM_THREADS_BYTES = 8 * 2 ** 20;
const MAX_SOURCE_BYTES = 16 * 2 ** 20;
const MAX_REOPENINGS = 200;
const FILES_REMEMBERED = 500;

/** A folder to work in: its open files, the built-in functions, and an engine. */
export class Workspace {
  readonly host: Host;
  readonly directory: string;
  readonly engine: Engine;
  /** Whether anything checked here so far uses Python. */
  hasUsedPython = false;
  private readonly executor: EngineOptions['executor'];
  private readonly functions = new Map<string, FunctionDeclaration>();
  private readonly opened = new Map<string, KnownFile>();
  private readonly learned = new Map<string, { readonly stamps: string; readonly facts: unknown }>();

  constructor(options: WorkspaceOptions) {
    this.host = options.host;
    this.directory = options.directory;
    this.executor = options.executor;
    this.engine = Engine.create(options);
    for (const declaration of [...BUILT_INS, ...(options.functions ?? [])]) {
      for (const name of [declaration.name, ...(declaration.aliases ?? [])])
        this.functions.set(name, declaration);
    }
  }

  /** Runs what follows on a Dask cluster, or with `off` here again. Only a host that can reach one has it. */
  useDask?(address: string, cancelled?: () => boolean): Promise<void>;
  /** Like `useDask`, but it does not wait for the cluster. A failure to connect is that of what next runs there. */
  resumeDask?(address: string): Promise<void>;

  /** Every built-in, each once. */
  get declarations(): FunctionDeclaration[] {
    return [...new Set(this.functions.values())];
  }

  /** An environment with no bindings, parameters or project. `job.onFile` hears of every file that checking uses. */
  environment(job: Job = {}): Environment {
    const engine = this.engine.withJob(job);
    const environment: Environment = {
      host: this.host,
      directory: this.directory,
      binding: () => undefined,
      bindingNames: () => [],
      onPython: () => void (this.hasUsedPython = true),
      parameter: () => undefined,
      declaration: (name) => this.functions.get(name),
      declarationNames: () => this.functions.keys(),
      isStep,
      namedType: () => undefined,
      openData: ({ id, options: { location = id, ...options }, span }) => {
        try {
          return this.open(resolveLocation(String(location), span, environment), options, job);
        } catch (error) {
          throw locate(error, span);
        }
      },
      readSource: (path) => {
        job.onFile?.(path);
        return aboutFile(this.host, path, 'source', () => this.readSource(path, job));
      },
      evaluate: (expr) => engine.evaluateNow(expr),
      warn: (message) => job.warn?.(message),
      poll: () => {
        if (job.cancelled?.()) throw interrupted();
      },
    };
    return environment;
  }

  /**
   * Runs `work`, which checks some source and then runs it. It starts again if a library had to load, or if a file
   * turned out not to be as its first rows suggested.
   */
  async retrying<T>(work: () => T | Promise<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await settle(work);
      } catch (error) {
        if (!(error instanceof Reopen)) throw error;
        if (attempt >= MAX_REOPENINGS) throw this.unsettled(error);
        this.learn(error);
      }
    }
  }

  /** Takes note of what reading a file showed, so that it opens differently from now on. */
  learn({ path, learned, options = {} }: Reopen): void {
    const stamps = stampsOf([path], this.host.files);
    const key = fileKey(path, options);
    this.learned.set(key, { stamps, facts: learned });
    this.opened.delete(key);
  }

  private unsettled({ path }: Reopen): LaharError {
    return new LaharError('file', `'${this.host.files.display(path)}' keeps changing while it is read.`);
  }

  private open(path: string, options: FileOptions, job: Job): Expr {
    const { files } = this.host;
    const key = fileKey(path, options);
    let known = this.opened.get(key);
    if (!known || known.stamps !== stampsOf(known.files, files)) {
      job.onFile?.(path);
      if ((files.status(path)?.size ?? 0) > WARM_THREADS_BYTES) this.executor?.warm?.();
      const warnings: string[] = [];
      const warn = (message: string): void => void warnings.push(message);
      const tally = (what: string, amount: number): void => warn(`${countText(amount)} ${what}`);
      const learned = this.learned.get(key);
      const facts = learned?.stamps === stampsOf([path], files) ? learned.facts : undefined;
      const poll = this.environment(job).poll;
      known = { ...openFile(path, options, { host: this.host, warn, tally, poll }, facts), warnings };
      if (this.opened.size >= FILES_REMEMBERED) this.opened.clear();
      this.opened.set(key, known);
    }
    for (const file of known.files) job.onFile?.(file);
    for (const message of known.warnings) job.warn?.(message);
    return known.value;
  }

  private readSource(path: string, job: Job): Source {
    const { files } = this.host;
    const text = readText(files, path, 'source text', MAX_SOURCE_BYTES, (message) => job.warn?.(message));
    return { name: files.display(path), text, directory: directoryOf(path) };
  }
}

function fileKey(path: string, options: FileOptions): string {
  return dataKey([path, options]);
}
