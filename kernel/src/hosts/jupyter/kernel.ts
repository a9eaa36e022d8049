// The kernel's process. It only moves messages, so it answers however busy the session is.
import { readFileSync } from 'node:fs';
import { LaharError } from '../../protocol/errors.ts';
import { type Connection, parseConnection } from './connection.ts';
import { Dispatcher } from './dispatcher.ts';
import { Evaluator } from './evaluator.ts';
import { logError } from './log.ts';
import { watchParent } from './processes.ts';

function readConnection(file: string | undefined): Connection {
  if (!file)
    throw new LaharError('usage', 'Jupyter starts the kernel: python -m lahar.kernel CONNECTION_FILE');
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch {
    throw new LaharError('file', `The connection file '${file}' cannot be read.`);
  }
  return parseConnection(text, file);
}

async function serve(connection: Connection, evaluator: Evaluator): Promise<void> {
  const leaving = Promise.withResolvers<unknown>();
  const leave = (): void => leaving.resolve(undefined);
  process.on('SIGINT', () => evaluator.interrupt());
  process.on('SIGTERM', leave).on('SIGHUP', leave);
  watchParent(leave);
  const { Channels } = await import('./channels.ts');
  const channels = new Channels(connection);
  const dispatcher = new Dispatcher(evaluator, channels.publish, leave);
  try {
    await channels.bind();
    channels.publish({ type: 'status', content: { execution_state: 'starting' } });
    await Promise.race([leaving.promise, channels.serve((request) => dispatcher.receive(request))]);
  } finally {
    channels.close();
  }
}

// The log's reader may be gone.
process.stderr.on('error', () => {});
process.on('uncaughtException', logError);
let evaluator: Evaluator | undefined;
try {
  const connection = readConnection(process.argv[2]);
  // The session's process loads while this one loads ZeroMQ and opens the sockets.
  evaluator = new Evaluator();
  await serve(connection, evaluator);
} catch (error) {
  logError(error);
  process.exitCode = 1;
}
await evaluator?.dispose();
