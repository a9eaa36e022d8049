import { fileURLToPath } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { LaharError } from '../../protocol/errors.ts';
import type { PythonProcess } from '../../protocol/python.ts';
import { entryUrl, pythonExecutable } from './entries.ts';
import type { BridgeEvent, BridgeSetup, Ending } from './python-bridge.ts';

/** Imports the runner from where this Lahar lies, so that the interpreter need not have it installed. */
const BOOTSTRAP = [
  'import sys',
  'sys.version_info >= (3, 10) or sys.exit("Python 3.10 or later is needed.")',
  'sys.path[:] = [sys.argv.pop()] + [entry for entry in sys.path if entry]',
  'import lahar',
  'del sys.path[0]',
  'from lahar.runner.server import main',
  'main()',
].join('; ');

function endingError(executable: string, { started, reason, lastWords }: Ending): LaharError {
  const notes = lastWords ? [{ message: lastWords }] : [];
  if (started) return new LaharError('data', `Python stopped unexpectedly: ${reason}.`, { notes });
  const hint = 'Set LAHAR_PYTHON to the path of a Python interpreter, 3.10 or later.';
  return new LaharError('file', `Cannot start Python as '${executable}': ${reason}.`, { hint, notes });
}

/** Pipes are asynchronous and evaluation is not, so a small thread tends the process while this one blocks. */
export class NodePython implements PythonProcess {
  private link:
    { readonly port: MessagePort; readonly signal: Int32Array; readonly executable: string } | undefined;

  get running(): boolean {
    return this.link !== undefined;
  }

  send(frame: Uint8Array<ArrayBuffer>): void {
    this.link ??= this.start();
    this.link.port.postMessage(frame, [frame.buffer]);
  }

  receive(timeoutMs: number): Uint8Array | string | undefined {
    if (!this.link) throw new LaharError('data', 'Python was stopped.');
    const { port, signal, executable } = this.link;
    const seen = Atomics.load(signal, 0);
    let received = receiveMessageOnPort(port);
    if (!received) {
      Atomics.wait(signal, 0, seen, timeoutMs);
      received = receiveMessageOnPort(port);
    }
    const event = received?.message as BridgeEvent | undefined;
    if (event === undefined || typeof event === 'string' || event instanceof Uint8Array) return event;
    this.stop();
    throw endingError(executable, event);
  }

  stop(): void {
    this.link?.port.postMessage(null);
    this.link = undefined;
  }

  private start(): NonNullable<NodePython['link']> {
    const { port1, port2 } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(4));
    const executable = pythonExecutable();
    // The bundle lies inside the Python package, and the source beside it.
    const isBundled = !/\/node\/python\.[jt]s$/.test(import.meta.url);
    const packageParent = fileURLToPath(new URL(isBundled ? '../..' : '../../../python', import.meta.url));
    const workerData: BridgeSetup = {
      port: port2,
      signal,
      executable,
      args: ['-c', BOOTSTRAP, packageParent],
    };
    new Worker(entryUrl('python'), { workerData, transferList: [port2], execArgv: [] }).unref();
    return { port: port1, signal, executable };
  }
}
