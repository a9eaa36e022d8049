import type { Job } from '../engine/engine.ts';
import type { ProgressLine } from '../protocol/messages.ts';

export interface ActivitySettings {
  /** When to give up, on the clock of `performance.now()`. */
  readonly deadline?: number;
  onProgress?(lines: readonly ProgressLine[]): void;
  print?(text: string): void;
}

/** Who is waiting for the session now. Checked functions and renderings outlive their request, so they ask here. */
export class Activity {
  readonly job: Job = {
    cancelled: () => this.isInterrupted || this.isOverdue,
    onProgress: (lines) => this.settings.onProgress?.(lines),
    print: (text) => this.settings.print?.(text),
  };

  private readonly flag?: Int32Array;
  private settings: ActivitySettings = {};

  constructor(interrupt?: Int32Array) {
    this.flag = interrupt;
  }

  get isInterrupted(): boolean {
    return this.flag !== undefined && Atomics.load(this.flag, 0) !== 0;
  }

  private get isOverdue(): boolean {
    return this.settings.deadline !== undefined && performance.now() > this.settings.deadline;
  }

  async during<T>(settings: ActivitySettings, work: () => Promise<T>): Promise<T> {
    const outer = this.settings;
    this.settings = settings;
    try {
      return await work();
    } finally {
      this.settings = outer;
    }
  }
}
