import type { IConsoleTracker } from '@jupyterlab/console';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import type { Session } from '@jupyterlab/services';
import { KERNEL_NAME } from '../../../kernel/src/protocol/messages.ts';
import { fileNameOf } from '../../../kernel/src/protocol/paths.ts';

const SESSION_TYPE = 'lahar-pipeline';

/**
 * JupyterLab completes and explains the text of a file with the kernel whose session has the file's path. This starts
 * such a kernel, which is never asked to run anything.
 */
export class FileKernel {
  private readonly _sessions: Session.IManager;
  private readonly _consoles: IConsoleTracker | null;
  private readonly _context: DocumentRegistry.Context;
  /** Undefined inside if there is none of its own to stop. */
  private _started?: Promise<Session.IModel | undefined>;

  constructor(
    context: DocumentRegistry.Context,
    sessions: Session.IManager,
    consoles: IConsoleTracker | null,
  ) {
    this._context = context;
    this._sessions = sessions;
    this._consoles = consoles;
    context.pathChanged.connect(() => void this._stop());
    context.disposed.connect(() => void this._stop());
  }

  /** The file can be edited without it, so a failure only costs the completion. */
  start(): void {
    this._started ??= this._open(this._context.path).catch(() => undefined);
  }

  private async _open(path: string): Promise<Session.IModel | undefined> {
    // One may be left from before the page was reloaded, or belong to the file's console.
    const running = await this._sessions.findByPath(path);
    if (running) return running.type === SESSION_TYPE ? running : undefined;
    const options = { path, name: fileNameOf(path), type: SESSION_TYPE, kernel: { name: KERNEL_NAME } };
    const session = await this._sessions.startNew(options, {
      kernelConnectionOptions: { handleComms: false },
    });
    const { model } = session;
    session.dispose();
    return model;
  }

  private async _stop(): Promise<void> {
    const started = this._started;
    this._started = undefined;
    const model = await started;
    const isInUse = this._consoles?.find(({ sessionContext }) => sessionContext.session?.id === model?.id);
    if (model && !isInUse) await this._sessions.shutdown(model.id).catch(() => undefined);
  }
}
