import type { Connection } from '../core/connection.ts';

interface Player {
  pause(): Promise<unknown>;
}

const players = new WeakMap<Connection, Set<Player>>();

/** The animators of one notebook that a preset has started. A menu's Reset pauses them, or they would play on. */
export function presetPlays(connection: Connection): Set<Player> {
  const found = players.get(connection) ?? new Set();
  players.set(connection, found);
  return found;
}
