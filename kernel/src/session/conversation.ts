import { LaharError, toProblem } from '../protocol/errors.ts';
import { unheaded } from '../protocol/format-problem.ts';
import type { ClientMessage } from '../protocol/messages.ts';
import type { Malformed } from './client-messages.ts';
import type { Client } from './clients.ts';
import type { Output } from './output.ts';
import { SESSION_REQUESTS } from './requests.ts';
import type { Session } from './session.ts';

type Message<Type> = Extract<ClientMessage, { type: Type }>;

/** Does what a page asks. Its answers are left in the outboxes. */
export async function handleMessage(
  session: Session,
  client: Client,
  message: ClientMessage | Malformed,
): Promise<void> {
  const id = 'id' in message && typeof message.id === 'number' ? message.id : undefined;
  try {
    const body = await act(session, client, message);
    if (id !== undefined) client.outbox.push({ type: 'reply', id, body });
  } catch (error) {
    if (id !== undefined) client.outbox.push({ type: 'reply', id, error: unheaded(toProblem(error)) });
  }
}

async function act(session: Session, client: Client, message: ClientMessage | Malformed): Promise<unknown> {
  const { moves } = session;
  switch (message.type) {
    case 'hello':
      session.clients.greet(client, message.tab);
      return void client.outbox.push({ type: 'changed' });
    case 'order':
      return setOrder(session, client, message);
    case 'cleared':
      return session.clear(message.outputs, client);
    case 'attach':
      return attach(session, client, message);
    case 'edited': {
      const cell = session.program.cell(message.cell);
      const hasMoved =
        cell && (await session.retrying(false, () => moves.followEdit(cell, message.text, client)));
      return hasMoved ? session.refresh() : undefined;
    }
    case 'move': {
      const output = liveOutput(session, message.output);
      const started = await session.retrying(false, () =>
        moves.move(output, message.value, message.commit, client),
      );
      await session.refresh(!message.commit, { isMove: true });
      return session.start(started, client);
    }
    case 'reset': {
      const output = liveOutput(session, message.output);
      await session.retrying(false, () => moves.reset(output, client));
      return session.refresh();
    }
    case 'refresh':
      return session.refresh(false, { forced: liveOutput(session, message.output) });
    case 'request':
      return answer(session, message);
    case 'malformed':
      throw new LaharError('usage', 'The kernel does not understand this message.');
  }
}

function liveOutput(session: Session, id: string): Output {
  const output = session.program.output(id);
  if (output && output.status.state !== 'detached') return output;
  throw new LaharError('usage', 'This output is no longer live. Run its cell again.');
}

async function setOrder(session: Session, client: Client, { cells }: Message<'order'>): Promise<void> {
  const isFirst = client.cells === undefined;
  client.cells = new Set(cells);
  session.program.order.list(client.commId, cells);
  await session.rearrange();
  if (isFirst) await catchUp(session, client);
}

/** A page that has just opened the notebook's file lacks whatever happened after it was saved. */
async function catchUp(session: Session, client: Client): Promise<void> {
  for (const cell of session.program.cells.filter(({ id }) => client.cells?.has(id))) {
    const calls = cell.history.editsToward(cell.runSource.text, cell.text);
    if (calls.length > 0) client.outbox.push({ type: 'write', cell: cell.id, calls, own: true });
    for (const output of cell.outputs.filter(({ wasReplaced }) => wasReplaced)) {
      const bundle = await output.bundle();
      if (bundle) client.outbox.push({ type: 'store', output: output.id, bundle });
    }
  }
}

async function attach(
  session: Session,
  client: Client,
  { output: id, revision }: Message<'attach'>,
): Promise<void> {
  const output = session.program.output(id);
  if (!output) return void client.outbox.push({ type: 'status', output: id, status: { state: 'detached' } });
  client.attached.add(id);
  const isPresent = output.status.state !== 'detached';
  const wasMoving = isPresent && (await session.retrying(false, () => session.moves.abandon(output, client)));
  if (wasMoving || (isPresent && !output.isRendered)) {
    session.program.unsettled.add(output.part.cell.id);
    await session.refresh();
  }
  const frame = output.frame();
  const isSent = client.outbox.some((message) => message.type === 'frame' && message.output === id);
  if (frame && !isSent && (revision !== frame.revision || !output.isWhollyStored)) client.outbox.push(frame);
  client.outbox.push({ type: 'status', output: id, status: output.status });
  if (output.waitsToStart) client.outbox.push({ type: 'start', output: id });
  output.waitsToStart = false;
}

async function answer(session: Session, { output: id, name, body }: Message<'request'>): Promise<unknown> {
  const output = id === undefined ? undefined : liveOutput(session, id);
  const ask = output ? () => output.answer(name, body) : SESSION_REQUESTS.get(name);
  if (!ask) throw new LaharError('usage', `The session cannot answer '${name}'.`);
  let attempts = 0;
  return session.retrying(false, async () => {
    // The first attempt may have found that a file must be read differently.
    if (attempts++ > 0 && output) await session.refresh();
    return ask(session, body);
  });
}
