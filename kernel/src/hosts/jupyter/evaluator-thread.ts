// The thread that holds the session. It may be busy for any length of time, or be stopped from outside.
import { flushCompileCache } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import type { CellEvent, NotebookDriver } from '../../protocol/driver.ts';
import { toProblem } from '../../protocol/errors.ts';
import { SESSION_REQUESTS } from '../../session/requests.ts';
import { createNodeDriver } from '../node/driver.ts';
import type { DriverCall, FromEvaluator, ToEvaluator } from './evaluator-messages.ts';
import { exportRequest } from './export-request.ts';
import { logError } from './log.ts';

let driver: NotebookDriver;
SESSION_REQUESTS.set('export', exportRequest);

function post(message: FromEvaluator): void {
  parentPort!.postMessage(message);
}

async function answer({ id, method, args }: DriverCall): Promise<void> {
  const emit = (event: CellEvent): void => post({ type: 'cell', id, event });
  const call = driver[method] as (...args: unknown[]) => Promise<unknown>;
  const value = await call.call(driver, ...args, ...(method === 'execute' ? [emit] : []));
  // This thread never exits by itself, which is when Node would save the compiled code for the next start.
  if (method === 'dispose') flushCompileCache();
  post({ type: 'result', id, value });
}

parentPort!.on('message', (message: ToEvaluator) => {
  if (message.type === 'call') {
    answer(message).catch((error: unknown) => post({ type: 'failed', problem: toProblem(error) }));
  } else if (message.type === 'start') {
    driver = createNodeDriver({
      directory: process.cwd(),
      interrupt: workerData as Int32Array,
      journal: message.journal,
      emit: (event) => post({ type: 'session', event }),
    });
  }
});
process.on('unhandledRejection', logError);
