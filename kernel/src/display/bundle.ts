import { toStored } from '../protocol/binary.ts';
import type { OutputStatus, ProgressLine } from '../protocol/messages.ts';
import { type MimeBundle, mimeTypeOf, type OutputKind, type StoredOutput } from '../protocol/mime.ts';
import { progressDetail } from '../protocol/progress-text.ts';
import { unwrapped } from '../types/build.ts';
import type { Expr } from '../types/expr.ts';
import { DEFAULT_VIEWS } from './default-views.ts';
import { escapeMarkup, withoutMaths } from './markup.ts';
import { valueView } from './value-view.ts';
import type { View } from './view.ts';

/** How an expression shows when it stands alone. `name` is its binding or step, if it has one. */
export function viewOf(expr: Expr, name?: string): View {
  const bare = unwrapped(expr);
  if (bare.op === 'view') return bare.view as View;
  return DEFAULT_VIEWS[expr.type.kind]?.(expr, name) ?? valueView(expr);
}

/** The parts of a bundle that take work to make, and that do not change with the output's status. */
export interface Picture {
  readonly kind: OutputKind;
  readonly snapshot: unknown;
  readonly fallback: MimeBundle;
}

function notesOf(status: OutputStatus | undefined): readonly string[] {
  if (status?.state === 'stale') return [`Stale. ${status.reason}`];
  return status?.state === 'live' ? (status.notes ?? []) : [];
}

/** A client without the plugins must not show an old picture as if it were current. */
function withStatus(fallback: MimeBundle, status: OutputStatus | undefined): MimeBundle {
  if (status?.state === 'error') return { 'text/plain': status.message };
  const notes = notesOf(status);
  const { 'text/plain': plain, 'text/html': html } = fallback;
  const paragraphs = notes.map((note) => `<p><small>${escapeMarkup(note)}</small></p>`).join('');
  return {
    ...fallback,
    ...(typeof plain === 'string' && { 'text/plain': [plain, ...notes].join('\n') }),
    ...(typeof html === 'string' && { 'text/html': withoutMaths(html + paragraphs) }),
  };
}

export function bundleOf(
  { kind, snapshot, fallback }: Picture,
  stored: Omit<StoredOutput, 'snapshot'>,
): MimeBundle {
  return { ...withStatus(fallback, stored.status), [mimeTypeOf(kind)]: toStored({ ...stored, snapshot }) };
}

export function progressBundle(lines: readonly ProgressLine[], output: string, revision: number): MimeBundle {
  const text = lines.map((line) => {
    const percent = line.fraction === undefined ? '' : `${Math.floor(line.fraction * 100)}%, `;
    return `${line.label}: ${percent}${progressDetail(line)}`;
  });
  return bundleOf(
    { kind: 'progress', snapshot: lines, fallback: { 'text/plain': text.join('\n') } },
    { output, revision },
  );
}
