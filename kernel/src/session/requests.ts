import type { Session } from './session.ts';

/**
 * The questions that a page may ask of the session as a whole, by name. A `body` comes from outside, and must be
 * checked. An answer may throw `Pending`, and is then asked for again.
 */
export const SESSION_REQUESTS = new Map<string, (session: Session, body: unknown) => unknown>();
