import type { Page } from '../columns/column.ts';
import type { ConstantResult } from '../compile/link.ts';
import { fileNameOf } from '../protocol/paths.ts';
import type { StepLabel } from '../types/relation.ts';
import type { Morsel, ScanSource, Sink, Stage } from './spec.ts';
import { type Meter, Task, type TaskWork } from './task.ts';

/** Rows in memory: the pages of each morsel. */
export type Morsels = readonly (readonly Page[])[];

/** Rows on a cluster's workers: where each morsel's are. */
interface StoredMorsels {
  readonly stored: readonly unknown[];
}

interface FlowBranch {
  readonly source: ScanSource | Morsels | StoredMorsels;
  readonly stages: Stage[];
  readonly meters: Meter[];
  readonly origins: string[];
  origin: string;
}

function morselCount({ source }: FlowBranch): number {
  return 'table' in source ? source.table.partitions : ('stored' in source ? source.stored : source).length;
}

/** A task being put together: where its rows come from, and the stages that they pass so far. */
export class Flow {
  readonly resources = new Map<string, ConstantResult>();
  readonly dependencies = new Set<Task>();
  private readonly branches: FlowBranch[] = [];

  static scanning(source: ScanSource): Flow {
    return new Flow().withBranch(source, fileNameOf(source.table.path));
  }

  static over(morsels: Morsels | StoredMorsels, origin: string, makers: Iterable<Task> = []): Flow {
    const flow = new Flow().withBranch(morsels, origin);
    for (const task of makers) flow.dependencies.add(task);
    return flow;
  }

  /** The rows of each flow in turn. */
  static union(flows: readonly Flow[]): Flow {
    const united = new Flow();
    for (const flow of flows) {
      united.branches.push(...flow.branches);
      for (const [name, value] of flow.resources) united.resources.set(name, value);
      for (const task of flow.dependencies) united.dependencies.add(task);
    }
    return united;
  }

  /** The rows themselves, if they are in memory and no stage has been added. */
  get morsels(): Morsels | undefined {
    const [{ source, stages }] = this.branches;
    return this.branches.length === 1 && stages.length === 0 && 'length' in source ? source : undefined;
  }

  /** `origin` names the rows that come out, if they are no longer those that went in. */
  add(stage: Stage, origin?: string): void {
    let firstMorsel = 0;
    for (const branch of this.branches) {
      branch.origins.push(branch.origin);
      branch.origin = origin ?? branch.origin;
      branch.stages.push(stage.kind === 'number' ? { kind: 'number', firstMorsel } : stage);
      firstMorsel += morselCount(branch);
    }
  }

  /** Counts the rows that have come this far as those of these steps. */
  meter(steps: readonly StepLabel[]): void {
    for (const { meters, stages } of this.branches) {
      const fresh = steps.filter((step) => !meters.some((meter) => meter.step === step));
      meters.push(...fresh.map((step) => ({ step, at: stages.length })));
    }
  }

  task(kind: string, sink: Sink, seed: number, consume: TaskWork['consume']): Task {
    const morsels: Morsel[] = [];
    this.branches.forEach((flowBranch, branch) => {
      const { source } = flowBranch;
      for (let partition = 0; partition < morselCount(flowBranch); partition++) {
        const pages = 'length' in source ? source[partition] : undefined;
        const stored = 'stored' in source ? source.stored[partition] : undefined;
        morsels.push({ index: morsels.length, branch, partition, pages, stored });
      }
    });
    const branches = this.branches.map(({ source, stages }) => ({
      scan: 'table' in source ? source : undefined,
      stages,
    }));
    const steps = new Set(this.branches.flatMap(({ meters }) => meters.map((meter) => meter.step)));
    const work = {
      spec: { branches, sink, seed },
      resources: this.resources,
      morsels,
      legends: this.branches,
      consume,
    };
    return new Task(kind, [...steps], this.dependencies, work);
  }

  private withBranch(source: FlowBranch['source'], origin: string): this {
    this.branches.push({ source, stages: [], meters: [], origins: [], origin });
    return this;
  }
}
