import { LaharError, Signal } from '../../protocol/errors.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import type { Scope } from '../../types/scope.ts';
import type { Session } from '../session.ts';
import { draftCell, dryly } from './draft.ts';
import type { Enclosure, Site } from './site.ts';

/** What the checker knew when it came to the cursor. */
export interface Reading {
  readonly scope: Scope;
  /** The expression that was asked about, if there was one. */
  readonly value?: Expr;
}

class Reached extends Signal {
  readonly reading: Reading;

  constructor(reading: Reading) {
    super();
    this.reading = reading;
  }
}

/** A call of this stands in for the word at the cursor, and ends the check there. */
const PROBE: FunctionDeclaration = {
  name: '__cursor__',
  category: '',
  parameters: parameters('value?: anything'),
  returns: '',
  help: '',
  example: '',
  check(call) {
    throw new Reached({ scope: call.scope, value: call.optional('value') });
  },
};

/** Only the brackets nearest the cursor are worth taking away one by one. */
const MOST_ENCLOSURES = 12;

/**
 * Ways to finish the text so that a check gets as far as the probe, the most faithful first. A call that still
 * lacks arguments fails before it looks at any, so the brackets around the cursor are taken away in turn.
 */
function* finishings(
  { text, to, enclosures }: Site,
  from: number,
  probe: string,
): Generator<[string, number]> {
  function* ending(
    start: number,
    middle: string,
    end: number | undefined,
    open: readonly Enclosure[],
  ): Generator<[string, number]> {
    const head = text.slice(0, start) + middle;
    const closed =
      head +
      open
        .map(({ closer }) => closer)
        .reverse()
        .join('');
    const nextLine = text.indexOf('\n', to);
    if (end !== undefined) yield [head + text.slice(end), start];
    // The other input of a join may be on a line below.
    if (nextLine >= 0) yield [closed + text.slice(nextLine), start];
    yield [closed, start];
  }
  yield* ending(from, probe, to, enclosures);
  for (const [depth, enclosure] of [...enclosures.entries()].reverse().slice(0, MOST_ENCLOSURES)) {
    const readsRows = enclosure.isStep && enclosure.callee !== 'input';
    yield* ending(
      enclosure.from,
      readsRows ? `select(${probe})` : probe,
      enclosure.to,
      enclosures.slice(0, depth),
    );
  }
}

function attempt(session: Session, text: string, at: number): Reading | undefined {
  try {
    const holdsProbe = ({ from, to }: { from: number; to: number }): boolean => from <= at && at < to;
    const { parts } = draftCell(session, text, session.editedCell);
    parts.find(({ statements }) => statements.some(({ syntax }) => holdsProbe(syntax.span)))?.update();
  } catch (error) {
    if (error instanceof Reached) return error.reading;
    if (!(error instanceof LaharError)) throw error;
  }
  return undefined;
}

/** Checks the cell up to a site. `subject` is an expression that starts at `from` and takes in the site's word. */
export function readAt(
  session: Session,
  site: Site,
  subject = { from: site.from, text: '' },
): Reading | undefined {
  const probe = `${PROBE.name}(${subject.text})`;
  const search = (): Reading | undefined => {
    for (const [text, at] of finishings(site, subject.from, probe)) {
      const reading = attempt(session, text, at);
      if (reading) return reading;
    }
    // The body of a function that nothing calls is never checked, and a broken statement above hides the rest.
    const above = site.text.slice(0, site.text.lastIndexOf('\n', subject.from - 1) + 1);
    return attempt(session, above + probe, above.length) ?? attempt(session, probe, 0);
  };
  return dryly(session, search, PROBE);
}

/** Undefined where a name has no value now, or where finding it would mean running something. */
export function quietly<T>(session: Session, work: () => T): T | undefined {
  try {
    return dryly(session, work);
  } catch (error) {
    if (error instanceof LaharError) return undefined;
    throw error;
  }
}
