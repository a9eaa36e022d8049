import { viewOf } from '../display/bundle.ts';
import type { Packet } from '../protocol/binary.ts';
import { failure, type NotebookDriver } from '../protocol/driver.ts';
import type { MimeBundle } from '../protocol/mime.ts';
import { cellCompleteness, parseExpression } from '../syntax/index.ts';
import { check } from '../types/check.ts';
import { rootScope } from '../types/scope.ts';
import { readMessages } from './client-messages.ts';
import { handleMessage } from './conversation.ts';
import { complete } from './editor/complete.ts';
import { inspect } from './editor/inspect.ts';
import { restoreSession } from './journal.ts';
import { Session, type SessionOptions } from './session.ts';

/** How often open pages are brought up to date with the files on disk. */
const FILE_CHECK_MS = 2000;

async function evaluate(session: Session, text: string): Promise<MimeBundle> {
  const { workspace, activity } = session;
  const expression = parseExpression({ name: 'the expression', text, directory: workspace.directory });
  const view = viewOf(check(expression, rootScope(session.environmentAt(), text)));
  const rendering = await view.render({
    engine: workspace.engine.withJob(activity.job),
    state: {},
    warn: () => undefined,
  });
  return rendering.fallback();
}

/** A notebook session behind the interface that its hosts know. */
export function createDriver(options: SessionOptions): NotebookDriver {
  const session = new Session(options);
  const { clients } = session;
  let last: Promise<unknown> = Promise.resolve();
  let waiting = 0;

  function inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    waiting++;
    const result = last.then(work).finally(() => {
      waiting--;
      clients.flush();
    });
    last = result.catch(() => undefined);
    return result;
  }

  async function receive(commId: string, packet: Packet): Promise<void> {
    const client = clients.heardFrom(commId);
    // A page whose comm this session does not know opens a new one.
    if (!client) return clients.close(commId);
    for (const message of readMessages(packet)) await handleMessage(session, client, message);
  }

  function checkFiles(): void {
    if (waiting > 0 || clients.all.length === 0) return;
    inTurn(() => {
      // This also lets go of the files that no cell reads any more.
      session.program.doubtAll();
      return session.refresh(session.moves.isInGesture);
    }).catch(() => undefined);
  }

  const { journal } = options;
  if (journal) void inTurn(() => restoreSession(session, journal));
  let fileTimer: ReturnType<typeof setInterval> | undefined;

  return {
    execute: (request, emit) =>
      inTurn(() => session.execute(request, emit)).then(() => ({ status: 'ok' }), failure),
    evaluate: (text) =>
      inTurn(() => session.retrying(true, () => evaluate(session, text))).then(
        (bundle) => ({ status: 'ok', bundle }),
        failure,
      ),
    isComplete: (code) => Promise.resolve(cellCompleteness(code)),
    complete: (code, cursor) =>
      inTurn(() => session.retrying(false, () => complete(session, code, cursor))).catch(() => ({
        from: cursor,
        to: cursor,
        items: [],
      })),
    inspect: (code, cursor) =>
      inTurn(() => session.retrying(false, () => inspect(session, code, cursor))).catch(() => undefined),
    openComm: (commId, packet) =>
      inTurn(() => {
        fileTimer ??= setInterval(checkFiles, FILE_CHECK_MS);
        clients.open(commId);
        return receive(commId, packet);
      }),
    receiveComm: (commId, packet) => inTurn(() => receive(commId, packet)),
    closeComm: (commId) => inTurn(() => clients.forget(commId)),
    dispose: () => Promise.resolve(clearInterval(fileTimer)),
  };
}
