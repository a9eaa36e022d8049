import type { Page } from '../columns/column.ts';
import type { ConstantResult } from '../compile/link.ts';
import { fileNameOf } from '../protocol/paths.ts';
import type { StepLabel } from '../types/relation.ts';
import type { Origin } from './origin.ts';
import type { CrossSource, Morsel, MorselInput, ScanSource, Sink, Stage } from './spec.ts';
import { type Meter, Task, type TaskWork } from './task.ts';

/** Rows in memory: the pages of each morsel. */
export type Morsels = readonly (readonly Page[])[];

interface FlowSource {
  readonly inputs: readonly MorselInput[];
  readonly scan?: ScanSource;
  readonly cross?: CrossSource;
  /** Set if the inputs are just these. */
  readonly morsels?: Morsels;
}

interface FlowBranch extends FlowSource {
  readonly stages: Stage[];
  readonly meters: Meter[];
  readonly origins: Origin[];
  origin: Origin;
}

function addStage(branch: FlowBranch, stage: Stage, origin = branch.origin): void {
  branch.origins.push(branch.origin);
  branch.origin = origin;
  branch.stages.push(stage);
}

/** A task being put together: where its rows come from, and the stages that they pass so far. */
export class Flow {
  readonly resources = new Map<string, ConstantResult>();
  readonly dependencies = new Set<Task>();
  private readonly branches: FlowBranch[] = [];

  static scanning(scan: ScanSource): Flow {
    const inputs = new Array<MorselInput>(scan.table.partitions).fill({});
    return Flow.from({ scan, inputs }, { name: fileNameOf(scan.table.path) }, []);
  }

  static over(morsels: Morsels, origin: Origin, makers: Iterable<Task> = []): Flow {
    return Flow.from({ morsels, inputs: morsels.map((pages) => ({ pages })) }, origin, makers);
  }

  static of(
    inputs: readonly MorselInput[],
    origin: Origin,
    makers: Iterable<Task>,
    cross?: CrossSource,
  ): Flow {
    return Flow.from({ inputs, cross }, origin, makers);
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
    const [{ morsels, stages }] = this.branches;
    return this.branches.length === 1 && stages.length === 0 ? morsels : undefined;
  }

  get morselCount(): number {
    return this.branches.reduce((sum, { inputs }) => sum + inputs.length, 0);
  }

  /** `origin` names the rows that come out, if they are no longer those that went in. */
  add(stage: Stage, origin?: Origin): void {
    for (const branch of this.branches) addStage(branch, stage, origin);
  }

  /** Appends a column of row ids. */
  number(): void {
    let firstMorsel = 0;
    for (const branch of this.branches) {
      addStage(branch, { kind: 'number', firstMorsel });
      firstMorsel += branch.inputs.length;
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
    this.branches.forEach(({ inputs }, branch) =>
      inputs.forEach((input, partition) =>
        morsels.push({ ...input, index: morsels.length, branch, partition }),
      ),
    );
    const branches = this.branches.map(({ scan, cross, stages }) => ({ scan, cross, stages }));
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

  private static from(source: FlowSource, origin: Origin, makers: Iterable<Task>): Flow {
    const flow = new Flow();
    flow.branches.push({ ...source, stages: [], meters: [], origins: [], origin });
    for (const task of makers) flow.dependencies.add(task);
    return flow;
  }
}
