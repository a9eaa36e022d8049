import { keyCount } from '../../columns/key-table.ts';
import type { JoinBuild } from '../join.ts';
import { ROWS_PER_MORSEL } from '../morsel.ts';
import type { JoinStage, Morsel, MorselResult, Stage } from '../spec.ts';
import type { TaskWork } from '../task.ts';
import { type Dispatch, keptBy } from './dispatch.ts';
import { buildOf, type Crossing, type Piece, type Stored } from './piece.ts';

/** A piece, as the coordinator knows it. */
export interface Planned {
  readonly piece: Piece;
  /** How many morsels' work it is. */
  readonly share: number;
  /** Whether it goes on with the morsel of the piece before. */
  readonly continues: boolean;
  /** The results of the stages before the piece's own, which it is to report. If one failed, it cannot run. */
  readonly earlier: readonly MorselResult[];
}

/** A join that makes fewer pairs than this of each row costs about as much as reading the row did. */
const MIN_FAN_OUT = 16;

/** The join that makes the most pairs of each row, if that is many. */
function fanOutStage(stages: readonly Stage[], { resources }: TaskWork): number | undefined {
  const fanOuts = stages.map((stage) => {
    const build = stage.kind === 'join' ? buildOf(stage, resources) : undefined;
    return build && !build.index ? build.length / Math.max(1, keyCount(build.table)) : 0;
  });
  const most = Math.max(0, ...fanOuts);
  return most >= MIN_FAN_OUT ? fanOuts.indexOf(most) : undefined;
}

/** A row's id counts the rows before it in its morsel, so each piece must know what those before it will make. */
async function withOffsets(pieces: Piece[], stages: readonly Stage[], dispatch: Dispatch): Promise<Piece[]> {
  for (let to = pieces[0].from; to < stages.length; to++) {
    if (stages[to].kind !== 'number') continue;
    const counts = await dispatch.map('count', pieces.slice(0, -1), (piece) => ({ piece, to }));
    let offset = 0;
    pieces = pieces.map((piece, index) => {
      offset += counts[index - 1]?.answer ?? 0;
      return { ...piece, offsets: { ...piece.offsets, [to]: offset } };
    });
  }
  return pieces;
}

async function piecesOf(morsel: Morsel, work: TaskWork, dispatch: Dispatch): Promise<Planned[]> {
  const { stages } = work.spec.branches[morsel.branch];
  const whole: Planned = { piece: { morsel, from: 0 }, share: 1, continues: false, earlier: [] };
  const at = fanOutStage(stages, work);
  if (at === undefined) return [whole];
  const sliced = await dispatch.submit('slice', { piece: whole.piece, at, pairs: dispatch.limits.pairs });
  const { result, parts } = sliced.answer;
  if (result.status !== 'done') return [{ ...whole, earlier: [result] }];
  const slices = Array.from({ length: parts }, (_, index): Piece => {
    const { matches } = (morsel.stored ?? {}) as Partial<Stored>;
    const stored: Stored = { parts: [keptBy(sliced, index)], matches };
    return { morsel: { ...morsel, pages: undefined, stored }, from: at };
  });
  const earlier = [{ ...result, counts: result.counts.slice(0, at) }];
  return (await withOffsets(slices, stages, dispatch)).map((piece, index) => ({
    piece,
    share: 1 / parts,
    continues: index > 0,
    earlier: index > 0 ? [] : earlier,
  }));
}

/** A task's morsels in order, with those that fan out cut into slices of their rows. */
export async function piecesInOrder(work: TaskWork, dispatch: Dispatch): Promise<Planned[]> {
  const all: Planned[][] = [];
  await dispatch.inOrder(
    work.morsels,
    (morsel) => piecesOf(morsel, work, dispatch),
    (pieces) => all.push(pieces) > 0,
  );
  return all.flat();
}

/**
 * Cuts a task that ends in a cross join by that join's right rows, so that a file which one of them names is read by
 * few jobs. The pieces are not in the order of the rows. There are none if the task is of another shape, or fails.
 */
export async function piecesAcross(work: TaskWork, dispatch: Dispatch): Promise<Planned[] | undefined> {
  const { branches } = work.spec;
  const { stages } = branches[0];
  const at = stages.findLastIndex(({ kind }) => kind !== 'compute') - 1;
  if (branches.length > 1 || stages[at]?.kind !== 'join' || stages[at + 1].kind !== 'number')
    return undefined;
  const { length } = buildOf(stages[at] as JoinStage, work.resources) as JoinBuild;
  const kept = await dispatch.map('keep', work.morsels, (morsel) => ({ piece: { morsel, from: 0 }, to: at }));
  const earlier = kept.map(({ answer }) => answer.result);
  if (earlier.some(({ status }) => status !== 'done')) return undefined;

  const { pairs } = dispatch.limits;
  const bundles: { rows: number; lefts: Crossing['lefts'][number][] }[] = [];
  kept.forEach((done, index) => {
    if ((bundles.at(-1)?.rows ?? pairs) >= pairs) bundles.push({ rows: 0, lefts: [] });
    const bundle = bundles[bundles.length - 1];
    bundle.rows += earlier[index].counts[at];
    bundle.lefts.push({ pages: keptBy(done), firstId: index * ROWS_PER_MORSEL });
  });
  const step = Math.ceil(pairs / Math.max(1, bundles[0]?.rows ?? 0));
  const crossings: Crossing[] = [];
  for (let from = 0; from < length; from += step)
    for (const { lefts } of bundles) crossings.push({ lefts, from, to: Math.min(length, from + step) });
  if (crossings.length === 0) return undefined;
  return crossings.map((crossing, index) => ({
    piece: { morsel: { index: 0, branch: 0, partition: 0 }, from: at + 2, crossing },
    share: work.morsels.length / crossings.length,
    continues: index > 0,
    earlier: index > 0 ? [] : earlier,
  }));
}
