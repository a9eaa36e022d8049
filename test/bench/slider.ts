import fs from 'node:fs';
import path from 'node:path';
import { createNodeDriver } from '../../kernel/src/hosts/node/driver.ts';
import { decodePayload, toPacket } from '../../kernel/src/protocol/binary.ts';
import { formatProblem } from '../../kernel/src/protocol/format-problem.ts';
import type { ClientMessage, KernelMessage } from '../../kernel/src/protocol/messages.ts';
import { storedOutputOf } from '../../kernel/src/protocol/mime.ts';
import type { TablePayload } from '../../kernel/src/protocol/table.ts';
import { median, requireAgreement, type Totals } from './measure.ts';
import { type Benchmark, duration, speedAgainst } from './report.ts';
import { output, PEER_PYTHON, peerScript, THREADS } from './setting.ts';
import { BUILDINGS, CURVE, floodFolder, floodPipeline } from './workloads.ts';

export const SLIDER_CELL = 'let rise = slider(0, 2, value: 0, step: 0.01)';
const RISES = Array.from({ length: 150 }, (_, step) => (step + 1) / 100);
const WARM_UP_MOVES = 50;

interface Moves {
  readonly seconds: readonly number[];
  /** After the last one. */
  readonly totals: Totals;
}

/** From the move's message to its reply, which follows the new frame of the table. */
async function laharMoves(directory: string): Promise<Moves> {
  const replies = new Map<number, KernelMessage & { type: 'reply' }>();
  let table: TablePayload | undefined;
  const driver = createNodeDriver({
    directory,
    threads: THREADS,
    emit(event) {
      if (event.kind !== 'comm') return;
      for (const message of (
        decodePayload(event.packet.data, event.packet.buffers) as { messages: KernelMessage[] }
      ).messages) {
        if (message.type === 'reply') replies.set(message.id, message);
        if (message.type === 'frame' && message.kind === 'table') table = message.payload as TablePayload;
      }
    },
  });
  const send = (message: ClientMessage): Promise<void> =>
    driver.receiveComm('bench', toPacket({ messages: [message] }));
  await driver.openComm('bench', toPacket({ messages: [{ type: 'hello', tab: 'bench' }] }));
  const outputs: string[] = [];
  for (const code of [SLIDER_CELL, floodPipeline('buildings.shp', '$rise')]) {
    const result = await driver.execute({ code }, (event) => {
      const shown = event.kind === 'display' ? storedOutputOf(event.bundle) : undefined;
      if (shown && shown.kind !== 'progress') outputs.push(shown.stored.output);
    });
    if (result.status === 'error') throw new Error(formatProblem(result.problem));
  }
  for (const id of outputs) await send({ type: 'attach', output: id, revision: 0 });
  const seconds: number[] = [];
  for (const [id, value] of RISES.entries()) {
    const before = table;
    const started = performance.now();
    await send({ type: 'move', id, output: outputs[0], value, commit: false });
    seconds.push((performance.now() - started) / 1000);
    if (table === before || !replies.has(id)) throw new Error(`The move to ${value} brought no new table.`);
  }
  await send({
    type: 'request',
    id: RISES.length,
    output: outputs[1],
    name: 'text',
    body: { count: 1000, columns: 2 },
  });
  await driver.dispose();
  const lines = (replies.get(RISES.length)?.body as string).trimEnd().split('\n');
  return {
    seconds,
    totals: Object.fromEntries(
      lines.map((line) => line.split('\t')).map(([name, loss]) => [name, Number(loss)]),
    ),
  };
}

function sumLosses(
  depth: Float64Array,
  value: Float64Array,
  region: Int32Array,
  rise: number,
  totals: Float64Array,
): void {
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from(CURVE, (point) => point[axis]));
  const slopes = ys.map((y, index) => (ys[index + 1] - y) / (xs[index + 1] - xs[index]));
  for (let i = 0; i < depth.length; i++) {
    const water = depth[i] + rise;
    if (!(water > 0)) continue;
    let piece = 0;
    while (piece < xs.length - 2 && water > xs[piece + 1]) piece++;
    totals[region[i]] += value[i] * (ys[piece] + (water - xs[piece]) * slopes[piece]);
  }
}

function handWrittenMoves(folder: string): Moves {
  const read = (name: string): ArrayBuffer => new Uint8Array(fs.readFileSync(path.join(folder, name))).buffer;
  const [depth, value] = ['depth.f64', 'value.f64'].map((name) => new Float64Array(read(name)));
  const region = new Int32Array(read('region.i32'));
  const names = JSON.parse(fs.readFileSync(path.join(folder, 'names.json'), 'utf8')) as string[];
  const totals = new Float64Array(names.length);
  const seconds = RISES.map((rise) => {
    const started = performance.now();
    sumLosses(depth, value, region, rise, totals.fill(0));
    return (performance.now() - started) / 1000;
  });
  return { seconds, totals: Object.fromEntries(names.map((name, index) => [name, totals[index]])) };
}

export const moveInKernel: Benchmark = async () => {
  const folder = floodFolder(BUILDINGS);
  const lahar = await laharMoves(folder);
  const numpy = JSON.parse(
    output([PEER_PYTHON, peerScript('flood.py'), 'moves', ...RISES.map(String)], folder),
  ) as Moves;
  const typical = ({ seconds }: Moves): number => median(seconds.slice(WARM_UP_MOVES));
  const peers = [
    ['numpy on cached arrays', numpy, 'faster', 1],
    ['a hand-written typed-array loop', handWrittenMoves(folder), 'within 3×', 3],
  ] as const;
  return peers.map(([name, peer, target, factor]) => {
    requireAgreement(`B (${name})`, lahar.totals, peer.totals, 1e-4);
    return {
      work: 'B. One slider move on A, in the kernel',
      lahar: duration(typical(lahar)),
      against: `${name}: ${duration(typical(peer))}`,
      ratio: speedAgainst(typical(lahar), typical(peer)),
      target,
      met: typical(lahar) <= typical(peer) * factor,
    };
  });
};
