import type { ArgumentEdit, CallAddress, CallEdit } from '../protocol/messages.ts';
import { addressKey, readArgument } from '../syntax/rewrite.ts';
import { digest } from '../types/hash.ts';

/** How far back an undo is recognised, for each argument. */
const MOST_VERSIONS = 1000;

interface WrittenArgument {
  readonly call: CallAddress;
  readonly argument: Omit<ArgumentEdit, 'literal'>;
  readonly versions: Set<string>;
}

const versionOf = (text: string | null): string => (text === null ? '' : digest(text));

/** The arguments of one cell that controls have rewritten, and every text that they have had. */
export class ArgumentHistory {
  private readonly written = new Map<string, WrittenArgument>();

  /** Notes edits that are about to be made to `text`. */
  record(text: string, calls: readonly CallEdit[]): void {
    for (const { call, edits } of calls) {
      for (const { literal, ...argument } of edits) {
        const key = `${addressKey(call)} ${argument.name}`;
        const versions = this.written.get(key)?.versions ?? new Set();
        this.written.set(key, { call, argument, versions });
        for (const version of [readArgument(text, call, argument)?.text ?? null, literal].map(versionOf)) {
          versions.delete(version);
          versions.add(version);
        }
        for (const oldest of versions) if (versions.size <= MOST_VERSIONS || !versions.delete(oldest)) break;
      }
    }
  }

  /** The edits that give `current` the written arguments of `wanted`, in one call or in all. */
  editsToward(current: string, wanted: string, call?: CallAddress): CallEdit[] {
    const only = call && addressKey(call);
    return this.differences(current, wanted, (written) => !only || addressKey(written.call) === only);
  }

  /** The edits that follow an undo or redo. A value that was typed by hand waits for the cell to be run. */
  editsAfterUndo(current: string, edited: string): CallEdit[] {
    return this.differences(
      current,
      edited,
      ({ versions }, text, isLiteral) => isLiteral && versions.has(versionOf(text)),
    );
  }

  private differences(
    current: string,
    wanted: string,
    counts: (written: WrittenArgument, text: string | null, isLiteral: boolean) => boolean,
  ): CallEdit[] {
    return [...this.written.values()].flatMap((written) => {
      const { call, argument } = written;
      const target = readArgument(wanted, call, argument);
      const differs = target && target.text !== readArgument(current, call, argument)?.text;
      if (!differs || !counts(written, target.text, target.isLiteral)) return [];
      return [{ call, edits: [{ ...argument, literal: target.text }] }];
    });
  }
}
