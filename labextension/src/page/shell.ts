// An exported page: it starts the session in a worker, and puts widgets in place of the still outputs.
import { Widget } from '@lumino/widgets';
import { storedOutputOf } from '../../../kernel/src/protocol/mime.ts';
import type { FromWorker, LibraryScope, PageCell, ToWorker } from '../../../kernel/src/protocol/page.ts';
import type { Connection } from '../core/connection.ts';
import { OutputShell } from '../core/output-shell.ts';
import { SessionClient } from '../core/session-client.ts';
import { announceTheme } from '../core/theme.ts';
import { replaceCode, setUpCode } from './code.ts';
import { CodeHistory } from './history.ts';
import { partBytes, partText, showProblem, showState } from './parts.ts';

function followTheme(): void {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  let isPrinting = false;
  const apply = (): void => {
    document.body.dataset.jpThemeLight = String(isPrinting || !dark.matches);
    announceTheme();
  };
  dark.addEventListener('change', apply);
  for (const type of ['beforeprint', 'afterprint']) {
    addEventListener(type, () => {
      isPrinting = type === 'beforeprint';
      document.body.style.setProperty(
        '--lahar-screen-width',
        `${document.querySelector('main')?.clientWidth}px`,
      );
      apply();
    });
  }
  apply();
}

function sectionOf({ count }: PageCell): Element {
  return document.querySelector(`section[data-count="${count}"]`) as Element;
}

function placesOf(cell: PageCell, isLive: boolean): HTMLElement[] {
  return [...sectionOf(cell).querySelectorAll<HTMLElement>(`.lahar-Page-output[data-live="${isLive}"]`)];
}

/** The style sheet keeps the still copy in view until the widget has drawn. */
function showOutput(
  place: HTMLElement,
  output: ReturnType<typeof storedOutputOf>,
  connection: Connection,
): void {
  if (!output) return;
  const shell = new OutputShell(output.kind, connection);
  Widget.attach(shell, place, place.firstElementChild as HTMLElement);
  void shell.showStored(output.stored);
}

function showSnapshots(cells: readonly PageCell[]): void {
  const absent = new SessionClient(() => undefined);
  absent.disconnect();
  for (const cell of cells) {
    const snapshots = cell.outputs.filter((output) => output !== null);
    placesOf(cell, false).forEach((place, index) => showOutput(place, snapshots[index], absent));
  }
}

async function startSession(cells: readonly PageCell[]): Promise<void> {
  const [source = '', holdings = new Uint8Array()] = await Promise.all([
    partText('worker'),
    partBytes('holdings'),
  ]);
  // A page that was opened from a file may start a worker only from a blob, and not as a module.
  const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
  const post = (message: ToWorker): void => worker.postMessage(message);
  const cellOf = (id: string): PageCell => cells.find((cell) => cell.id === id) as PageCell;
  const history = new CodeHistory(
    cells,
    (cell, text) => replaceCode(sectionOf(cellOf(cell)), text),
    (cell, text) => client.send({ type: 'edited', cell, text }),
  );
  const client = new SessionClient((message) => {
    if (message.type === 'write') history.write(message.cell, message.calls);
  });
  addEventListener('keydown', (event) => history.handleKey(event));
  const fail = (reason: string): void => {
    client.disconnect();
    showProblem(reason);
  };
  worker.addEventListener('error', ({ message }) => fail(message ?? ''));
  worker.addEventListener('message', ({ data }: MessageEvent<FromWorker>) => {
    if (data.type === 'comm') return client.receive(data.packet.data, data.packet.buffers);
    if (data.type === 'failed') return fail(data.message);
    placesOf(cellOf(data.cell), true).forEach((place, index) =>
      showOutput(place, storedOutputOf(data.bundles[index] ?? {}), client),
    );
    if (data.cell === cells.at(-1)?.id) showState('live', '');
  });
  const { hdf5 } = (globalThis as LibraryScope).laharLibraries ?? {};
  let isStarted = false;
  client.connect(
    (packet) => {
      post(isStarted ? { type: 'comm', packet } : { type: 'start', cells, holdings, hdf5, packet });
      isStarted = true;
    },
    [{ type: 'order', cells: cells.map(({ id }) => id) }],
  );
}

async function start(): Promise<void> {
  followTheme();
  const cells = JSON.parse((await partText('cells')) ?? '[]') as PageCell[];
  if (cells.length === 0) return showState('live', '');
  document.querySelector('body > header')?.append(setUpCode());
  showSnapshots(cells);
  await startSession(cells);
}

start().catch(showProblem);
