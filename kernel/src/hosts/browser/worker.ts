// The thread of an exported page that holds its session.
import { Workspace } from '../../project/workspace.ts';
import type { NotebookDriver } from '../../protocol/driver.ts';
import { LaharError, toProblem } from '../../protocol/errors.ts';
import { formatProblem } from '../../protocol/format-problem.ts';
import { type MimeBundle, storedOutputOf } from '../../protocol/mime.ts';
import type { FromWorker, LibraryScope, ToWorker } from '../../protocol/page.ts';
import { createDriver } from '../../session/driver.ts';
import { type Holdings, type Lookup, type PageData, pageHost, pageOptions } from './host.ts';
import { unpack } from './packing.ts';

const COMM = 'page';
let driver: NotebookDriver | undefined;

function post(message: FromWorker): void {
  postMessage(message);
}

async function start({ cells, holdings, hdf5, packet }: ToWorker & { type: 'start' }): Promise<void> {
  (globalThis as LibraryScope).laharLibraries = { hdf5 };
  const held: Partial<Holdings> = {};
  const host = pageHost(((kind, key) => held[kind]?.get(key)) as Lookup);
  const { files, results, frozen, seed, project } = unpack<PageData>(holdings, host);
  Object.assign(held, files);
  const archived = unpack<Holdings['results']>(results, host);
  const workspace = new Workspace(pageOptions(host, { frozen, get: (key) => archived.get(key) }, seed));
  driver = createDriver({
    workspace,
    project,
    directory: workspace.directory,
    slowMs: Infinity,
    exported: (cell, position) => cells.find(({ id }) => id === cell)?.outputs[position] === null,
    emit: (event) => void (event.kind === 'comm' && post({ type: 'comm', packet: event.packet })),
  });
  await driver.openComm(COMM, packet);
  for (const { id, code, count } of cells) {
    const bundles: MimeBundle[] = [];
    const outcome = await driver.execute({ cellId: id, code, count }, (event) => {
      if (event.kind === 'display' && storedOutputOf(event.bundle)?.kind !== 'progress')
        bundles.push(event.bundle);
    });
    if (outcome.status === 'error') throw LaharError.from(outcome.problem);
    post({ type: 'ran', cell: id, bundles });
  }
}

addEventListener('message', ({ data }: MessageEvent<ToWorker>) => {
  const work = data.type === 'start' ? start(data) : driver?.receiveComm(COMM, data.packet);
  work?.catch((error: unknown) => post({ type: 'failed', message: formatProblem(toProblem(error)) }));
});
