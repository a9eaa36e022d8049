import { LaharError, Signal } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import type { FormatContext, OpenRequest } from '../format.ts';
import { CUT_SHORT_HINT, whyNot } from './bad-file.ts';
import { withFile } from './files.ts';

/** What is wrong inside a file, as a clause. `reading` makes it an error that names the file. */
export class Damage extends Error {
  readonly hint: string | undefined;

  constructor(cause: string, hint?: string) {
    super(cause);
    this.hint = hint;
  }

  static cutShort(what: string, end: number, size: number): Damage {
    return new Damage(
      `it is cut short: ${what} ends at byte ${end}, but the file has ${size} bytes`,
      CUT_SHORT_HINT,
    );
  }

  /** `head` is the first bytes of the file. */
  static notA(what: string, head: Uint8Array): Damage {
    return new Damage(...whyNot(what, head));
  }
}

/** Runs a decoder that may throw anything at bad data. */
export function libraryCall<T>(method: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof Signal) throw error;
    const cause = (error instanceof Error ? error.message : String(error)).replace(/^.*damaged: |\.$/g, '');
    throw new Damage(`the ${method} data is damaged (${cause})`);
  }
}

/** Opens a file for the length of `work`. `place` says which part of it is being read. */
export function reading<T>(
  context: FormatContext,
  path: string,
  work: (file: ReadableFile) => T,
  place?: () => string,
): T {
  try {
    return withFile(context, path, work);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const what = `${place ? `${place()} of ` : ''}'${context.host.files.display(path)}'`;
    throw new LaharError('file', `Cannot read ${what}: ${error.message}.`, { hint: error.hint });
  }
}

/** A format's `open`, from what describes the open file. */
export function opening<T>(
  describe: (file: ReadableFile, request: OpenRequest, context: FormatContext) => T,
): (request: OpenRequest, context: FormatContext) => T {
  return (request, context) => reading(context, request.path, (file) => describe(file, request, context));
}
