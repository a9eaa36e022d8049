// The session runs in a process of its own, because a heap that fills up can abort a whole process, not only its
// thread. This thread stays free to raise the interrupt flag, and to notice that the kernel has gone.
import { Worker } from 'node:worker_threads';
import { toProblem } from '../../protocol/errors.ts';
import { entryUrl } from '../node/entries.ts';
import { type FromEvaluator, OUT_OF_MEMORY, type ToEvaluator } from './evaluator-messages.ts';
import { killWithChildren } from './processes.ts';

const interrupt = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
const thread = new Worker(entryUrl('session'), { workerData: interrupt });
const end = (): void => killWithChildren(process.pid);

function send(message: FromEvaluator): void {
  process.send!(message, (error: Error | null) => error && end());
}

thread.on('message', send);
thread.on('error', (error: NodeJS.ErrnoException | undefined) => {
  const problem = error?.code === 'ERR_WORKER_OUT_OF_MEMORY' ? OUT_OF_MEMORY : toProblem(error);
  send({ type: 'failed', problem });
});
thread.on('exit', () => send({ type: 'failed', problem: toProblem('the session stopped.') }));

process.on('message', (message: ToEvaluator) => {
  if (message.type !== 'interrupt') return thread.postMessage(message);
  Atomics.store(interrupt, 0, Number(message.raised));
  Atomics.notify(interrupt, 0);
});
process.on('disconnect', end);
if (!process.connected) end();
// On Windows, Ctrl-C reaches every process of the console. It is the kernel's to answer.
process.on('SIGINT', () => {});
