import type { GroupPartial, GroupSink } from '../spec.ts';
import { type Dispatch, keptBy } from './dispatch.ts';
import type { Ref } from './transport.ts';

const FAN_IN = 8;

type Node = Promise<Ref<GroupPartial>>;

/** Merges partial groups in order, each eight into one, so the tree's shape depends on their number alone. */
export class MergeTree {
  private readonly sink: GroupSink;
  private readonly dispatch: Dispatch;
  private readonly onMerged: (bytes: number, inputs: readonly Ref[]) => void;
  /** The nodes that have no parent yet, by height. */
  private readonly levels: Node[][] = [];

  constructor(sink: GroupSink, dispatch: Dispatch, onMerged: MergeTree['onMerged']) {
    this.sink = sink;
    this.dispatch = dispatch;
    this.onMerged = onMerged;
  }

  add(partial: Ref<GroupPartial> | Node, height = 0): void {
    const level = (this.levels[height] ??= []);
    if (level.push(Promise.resolve(partial)) === FAN_IN) this.add(this.merged(level.splice(0)), height + 1);
  }

  /** What is left to merge, in order. */
  tops(): Promise<Ref<GroupPartial>[]> {
    return Promise.all(this.levels.toReversed().flat());
  }

  merged(nodes: readonly (Ref<GroupPartial> | Node)[]): Node {
    const node = Promise.all(nodes.map((each) => Promise.resolve(each))).then(async (partials) => {
      const done = await this.dispatch.submit('merge', { sink: this.sink, partials });
      this.onMerged(done.answer, partials);
      return keptBy<GroupPartial>(done);
    });
    // A failure reaches `tops` through the node's ancestors.
    node.catch(() => undefined);
    return node;
  }
}
