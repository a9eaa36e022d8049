import { LaharError } from '../protocol/errors.ts';
import { underlines } from './editor/draft.ts';
import { sessionNames } from './panel/names.ts';
import type { Session } from './session.ts';

function field(body: unknown, name: string): unknown {
  return (body as Readonly<Record<string, unknown>> | null | undefined)?.[name];
}

function text(body: unknown, name: string): string {
  const value = field(body, name);
  if (typeof value === 'string') return value;
  throw new LaharError('usage', `This request needs '${name}' as text.`);
}

/** Jupyter's requests for completion and help do not say which cell they are about. */
function setEditedCell(session: Session, body: unknown): void {
  session.editedCell = field(body, 'cell') === undefined ? undefined : text(body, 'cell');
}

function preview({ explorer }: Session, body: unknown): unknown {
  const address = { cell: text(body, 'cell'), position: Number(field(body, 'position')) };
  return explorer.preview(address, text(body, 'name'), field(body, 'body'));
}

/**
 * The questions that a page may ask of the session as a whole, by name. A `body` comes from outside, and must be
 * checked. An answer may throw `Pending`, and is then asked for again.
 */
export const SESSION_REQUESTS = new Map<string, (session: Session, body: unknown) => unknown>([
  ['focus', setEditedCell],
  ['underlines', (session, body) => underlines(session, text(body, 'text'), text(body, 'cell'))],
  ['names', sessionNames],
  ['steps', ({ explorer }, body) => explorer.graph(text(body, 'cell'), field(body, 'measure') === true)],
  ['preview', preview],
  ['close-preview', ({ explorer }) => explorer.closePreview()],
]);
